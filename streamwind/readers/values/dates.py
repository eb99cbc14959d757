"""From the text of a date and time to seconds on the clock that wrote it."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.readers.diagnostics import quoted
from streamwind.readers.files.cells import Cells
from streamwind.readers.files.syntax import (
    DAY,
    HOUR,
    MONTHS,
    STAMP,
    clock_seconds,
    digit_count,
    standardise,
)

_ISO = r"(19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d:\d\d(Z|[-+]\d\d:\d\d)?"
# The step between SYNOP reports, the sparsest series that still runs on through the night.
_LONGEST_NIGHT_GAP = 3 * HOUR
# Two-digit years from this one on are of the 1900s, as in X.509 (RFC 5280).
_CENTURY_PIVOT = 50
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class ParsedDates:
    """For each distinct text: seconds from 1970 on its own clock, or NaN; and its zone."""

    seconds: Floats
    zones: Cells
    order: str | None = None


def parse_dates(cells: Cells, given: str | None, usual: str | None) -> ParsedDates:
    """`given` is the user's order of day and month, and `usual` the header's or provider's."""
    if iso := _all_iso(cells):
        return iso
    part = standardise(cells).groups(STAMP)
    a, b, c = (_number_or_month(part[name]) for name in "abc")
    clock = clock_seconds(part)
    digits = {name: digit_count(part[name]) for name in "abc"}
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
        return ParsedDates(seconds, Cells.of(part["zone"]))
    marks = set(part["mark"].filter(loose).unique().to_pylist())
    options = {order: values[loose] for order, values in readings.items()}
    order, why = _choose_order(options, cells.texts.filter(loose), marks, given, usual)
    seconds = np.where(loose, readings[order], seconds)
    return ParsedDates(seconds, Cells.of(part["zone"]), f"{_ORDERS[order]} ({why})")


def _all_iso(cells: Cells) -> ParsedDates | None:
    """A short cut for the commonest spelling. It gives what the general pattern would."""
    if not cells.matching(_ISO).all():
        return None
    try:
        times = pc.utf8_slice_codeunits(cells.texts, 0, 19).cast(pa.timestamp("s"))
    except pa.ArrowInvalid:
        return None
    zones = Cells.of(pc.utf8_slice_codeunits(cells.texts, 19))
    return ParsedDates(times.cast(pa.int64()).to_numpy().astype(float), zones)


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
        return str(usual), "as this source writes"
    if marks == {"."} and "dmy" in possible:
        return "dmy", "assumed, as dates with dots are; --date-order sets another"
    differ = int((readings[possible[0]] != readings[possible[-1]]).argmax())
    raise InputError(f"the date {quoted(texts[differ].as_py())} is ambiguous; {settle}")


def _runs_past_midnight(seconds: Floats) -> bool:
    """Whether most days lead straight into the next."""
    times = np.unique(seconds[~np.isnan(seconds)])
    gaps = np.diff(times)[np.diff(times // DAY) > 0]
    return bool(len(gaps) and np.mean(gaps <= _LONGEST_NIGHT_GAP) > 0.5)


def _number_or_month(texts: pa.Array) -> Floats:
    def value(text: str) -> float:
        if text.isascii() and text.isdigit():
            return int(text)
        return next((i for i, name in enumerate(MONTHS, 1) if re.match(name, text)), np.nan)

    cells = Cells.of(texts)
    return np.array([value(text) for text in cells.texts.to_pylist()], dtype=float)[cells.codes]


def _year(value: Floats, digits: Floats) -> Floats:
    short = value + np.where(value < _CENTURY_PIVOT, 2000, 1900)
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
