"""From the text of a date and time to seconds on the clock that wrote it."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.readers.cells import Cells, to_floats
from streamwind.readers.report import quoted

HOUR, DAY = 3600, 86400
# These patterns are for lower case, and suit both Python and Arrow.
_LETTER = r"[^\x00-\x40\x5b-\x60\x7b-\x7f]"
_MONTHS = (
    "jan|ene|gen|sty|янв", "f[eé][bv]|lut|фев", "m[aä][re]|mrz|mrt|мар", "a[pvb]r|kwi|апр",
    "ma[yijg]|mei|ма[ийя]", "jun|juin|giu|cze|июн", "jul|juil|lug|lip|июл",
    "aug|ago|ao[uû]|sie|авг", "se[pt]|wrz|сен", "o[ck]t|ott|out|paź|окт", "nov|lis|ноя",
    "d[eé][cz]|dic|gru|дек",
)  # fmt: skip
_MONTH = f"(?:{'|'.join(_MONTHS)}){_LETTER}*"
DATE = (
    rf"(?:{_LETTER}+\.?,? )??(?P<a>\d{{1,4}}|{_MONTH})(?P<mark>[-/. 年년]) ?"
    rf"(?P<b>\d\d?|{_MONTH})[-/. ,月월]+(?P<c>\d{{1,4}})"
)
CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.h時时]?(?P<minute>\d\d)(?:[:.分]?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"(?: ?(?:h|uhr|[時时分秒]))? ?(?P<half>[ap](?:\.? ?m)?\b\.?)?"
    r" ?\(?(?P<zone>(?:utc|gmt)?[-+]\d\d?(?::?\d\d)?|[a-z]{1,5})?\)?(?: [a-z]{3,4}|\[[\w/]+\])?"
)
STAMP = rf"{DATE}(?:(?:t|[ .,_:日일-]+){CLOCK}|[.日일]?)"
_ISO = r"(19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d:\d\d(Z|[-+]\d\d:\d\d)?"
_REWRITES = {
    r"\s+": " ",
    r"^((?:19|20)\d\d)(\d\d)(\d\d)(?:[t :_-]?(\d)|$)": r"\1-\2-\3 \4",
    r"^(\d\d?)([a-z]{3})(\d\d)": r"\1-\2-\3",
    r"^(\d\d?:\d\d(?::\d\d)?) (\d+[-/.]\w+[-/.]\d+)$": r"\2 \1",
    r" $": "",
}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Stamps:
    """For each distinct text: seconds from 1970 on its own clock, or NaN; and its zone."""

    seconds: Floats
    zones: Cells
    order: str | None = None


def standardise(cells: Cells) -> Cells:
    """Spell compact and reversed stamps in a way that STAMP matches."""
    cells = Cells(cells.codes, pc.utf8_lower(cells.plain().texts))
    for pattern, replacement in _REWRITES.items():
        cells = cells.sub(pattern, replacement)
    return cells


def times_of_day(cells: Cells) -> Floats:
    """Seconds from midnight of the first few stamps that have a time."""
    part = standardise(Cells.of(cells.texts[:300])).groups(STAMP)
    return _clock(part)[_digits(part["hour"]) > 0]


def parse_stamps(cells: Cells, given: str | None, usual: str | None) -> Stamps:
    """`given` is the user's order of day and month, and `usual` the provider's."""
    if iso := _all_iso(cells):
        return iso
    part = standardise(cells).groups(STAMP)
    a, b, c = (_number_or_month(part[name]) for name in "abc")
    clock = _clock(part)
    digits = {name: _digits(part[name]) for name in "abc"}
    a_year, c_year = (_year(value, digits[name]) for name, value in (("a", a), ("c", c)))
    readings = {
        "dmy": _days(c_year, b, np.where(digits["a"], a, np.nan)) * DAY + clock,
        "mdy": _days(c_year, a, np.where(digits["b"], b, np.nan)) * DAY + clock,
        "ymd": _days(a_year, b, np.where(digits["c"] <= 2, c, np.nan)) * DAY + clock,
    }
    plain = (digits["a"] == 4) | (digits["a"] == 0) | (digits["b"] == 0)
    seconds = np.select(
        [digits["a"] == 4, digits["a"] == 0], [readings["ymd"], readings["mdy"]], readings["dmy"]
    )

    loose = ~plain & ~np.isnan(list(readings.values())).all(axis=0)
    if not loose.any():
        return Stamps(seconds, Cells.of(part["zone"]))
    marks = set(part["mark"].filter(loose).unique().to_pylist())
    options = {order: values[loose] for order, values in readings.items()}
    order, why = _choose_order(options, cells.texts.filter(loose), marks, given, usual)
    seconds = np.where(loose, readings[order], seconds)
    return Stamps(seconds, Cells.of(part["zone"]), f"{_ORDERS[order]} ({why})")


def _all_iso(cells: Cells) -> Stamps | None:
    """A short cut for the commonest spelling. It gives what the general pattern would."""
    if not cells.matching(_ISO).all():
        return None
    try:
        times = pc.utf8_slice_codeunits(cells.texts, 0, 19).cast(pa.timestamp("s"))
    except pa.ArrowInvalid:
        return None
    zones = Cells.of(pc.utf8_slice_codeunits(cells.texts, 19))
    return Stamps(times.cast(pa.int64()).to_numpy().astype(float), zones)


def _choose_order(
    readings: dict[str, Floats],
    texts: pa.Array,
    marks: set[str],
    given: str | None,
    usual: str | None,
) -> tuple[str, str]:
    unbroken = [order for order, seconds in readings.items() if _runs_past_midnight(seconds)]
    # 24-03-04 may well begin with its year; 24/03/04 hardly ever does.
    orders = [o for o in readings if o != "ymd" or "-" in marks or o == given or [o] == unbroken]
    possible = [order for order in orders if not np.isnan(readings[order]).any()]

    def against(order: str) -> str:
        return quoted(texts[int(np.isnan(readings[order]).argmax())].as_py())

    if given:
        if possible and given not in possible and given not in unbroken:
            raise InputError(f"--date-order {given} cannot be right for {against(given)}")
        return given, "--date-order"
    settle = "give --date-order dmy or --date-order mdy" + " (or ymd)" * ("ymd" in possible)
    if not possible or (unbroken and not {*unbroken} & {*possible}):
        odd = " and ".join(against(order) for order in ("mdy", "dmy") if order not in possible)
        raise InputError(
            f"the dates disagree on whether day or month is first: see {odd}; {settle}"
        )
    if all(np.array_equal(readings[order], readings[possible[0]]) for order in possible):
        return possible[0], "no other order fits"
    if len(running := [order for order in possible if order in unbroken]) == 1:
        return running[0], "only so do the times run on past midnight"
    if usual in possible:
        return str(usual), "as this provider writes"
    if marks == {"."} and "dmy" in possible:
        return "dmy", "as dates with dots are"
    differ = int((readings[possible[0]] != readings[possible[-1]]).argmax())
    raise InputError(f"the date {quoted(texts[differ].as_py())} is ambiguous; {settle}")


def _runs_past_midnight(seconds: Floats) -> bool:
    """Whether most days lead straight into the next."""
    times = np.unique(seconds[~np.isnan(seconds)])
    gaps = np.diff(times)[np.diff(times // DAY) > 0]
    return bool(len(gaps) and np.mean(gaps <= 3 * HOUR) > 0.5)


def _number_or_month(texts: pa.Array) -> Floats:
    def value(text: str) -> float:
        if text.isascii() and text.isdigit():
            return int(text)
        return next((i for i, name in enumerate(_MONTHS, 1) if re.match(name, text)), np.nan)

    cells = Cells.of(texts)
    return np.array([value(text) for text in cells.texts.to_pylist()], dtype=float)[cells.codes]


def _digits(texts: pa.Array) -> Floats:
    """How many digits each text is, or 0 for a word."""
    return pc.if_else(pc.ascii_is_decimal(texts), pc.binary_length(texts), 0).to_numpy()


def _year(value: Floats, digits: Floats) -> Floats:
    short = value + np.where(value < 50, 2000, 1900)
    return np.select([digits == 4, digits == 2], [value, short], np.nan)


def _days(year: Floats, month: Floats, day: Floats) -> Floats:
    """Days from 1970, or NaN for a date that doesn't exist."""
    valid = (year >= 1850) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = (
        m.astype("datetime64[M]").astype("datetime64[D]").astype(float)
        for m in (months, months + 1)
    )
    return np.where(valid & (day <= following - first), first + day - 1, np.nan)


def _clock(part: dict[str, pa.Array]) -> Floats:
    """Seconds from midnight. 24:00 is the end of the day, and no time at all is its start."""
    hour, minute = to_floats(part["hour"], 0), to_floats(part["minute"], 0)
    second = to_floats(pc.replace_substring(part["second"], ",", "."), 0).round()
    morning, afternoon = (pc.starts_with(part["half"], half).to_numpy(False) for half in "ap")
    hour = np.where((morning | afternoon) & (hour <= 12), hour % 12 + 12 * afternoon, hour)
    seconds = hour * HOUR + minute * 60 + second
    return np.where((minute < 60) & (second <= 60) & (seconds < DAY + HOUR), seconds, np.nan)
