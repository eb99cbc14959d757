"""From the clock that wrote a file to UTC."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from streamwind.arrays import Bools, Floats, Ints
from streamwind.errors import InputError
from streamwind.readers.diagnostics import ReadReport, quoted

OFFSET = r"(?:UTC|GMT) ?[-+−] ?\d\d?(?::?\d\d)?"
REGION = r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)/[A-Z][\w/+-]+"
# CST and IST each name several zones, and so are left to --timezone.
_HOURS_EAST = {
    **dict.fromkeys(("z", "ut", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("cet", "mez", "bst", "west"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    "eest": 3,
    "msk": 3,
    "jst": 9,
    "kst": 9,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
    "edt": -4,
    "est": -5,
    "cdt": -5,
    "mdt": -6,
    "mst": -7,
    "pdt": -7,
    "pst": -8,
    "hst": -10,
}
# Words for a clock that is not UTC, in lower case and without accents. Most are stems.
_LOCAL = r"""lo[ck]a+l\w{0,5} ortszeit paikalli\w* miejscow\w* mistni\w* miestn\w* helyi yerel
kohalik setempat местн\w* місцев\w* московск\w* τοπικ\w*
\w*(当地|當地|本地|現地|地方|北京|日本|현지|標準)\w*
(normal|standard|sommer|sommar|zomer|[wv]inter|kesa|talvi)(tid|tijd|zeit|aika) standard daylight
oficial legale? civile? solare? pacific eastern mountain peninsular brasilia l[sd]?t cst ist
central atlantic alaskan? (mittel)?europ(ean|aische)\w*"""
LOCAL_WORD = re.compile(
    "|".join([*_LOCAL.split(), *(n for n, east in _HOURS_EAST.items() if east)])
)
# Zones' abbreviations, in capitals. "EST. 1854" is none, and LT needs more than a name beside it.
ABBREVIATION = (
    r"(?<![A-Za-z])(?:(?:[ABCEHIJKLMNP]|A[CEKW]|[CE]E|NZ|SA)[SD]T|[CE]ET|MES?Z|MSK|WI(?:B|TA|T)"
    r"|H[NA][EPRC]|HOA|(?:BR|CL|HK|SG|PH|IC|TR)T|LT(?! \w))(?![A-Za-z]|\. ?\d{4})"
)
_HOUR, _DAY = 3600, 86400
WIDEST_OFFSET = 14 * _HOUR  # Kiribati's
# With more lost hours than this in a year, one may fall on the spring's change by chance.
_FEW_HOLES = 50
# One zone for each rule of summer time that many stations follow.
_SUMMER_TIME = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Santiago", "America/Sao_Paulo"),
    *("Asia/Jerusalem", "Africa/Cairo", "America/Mexico_City", "Atlantic/Azores"),
)


def seconds_east(name: str) -> float:
    """The offset that a text such as `+05:30`, `UTC-6` or `CEST` stands for, or NaN."""
    name = name.lower().replace(" ", "").replace("−", "-")
    if found := re.fullmatch(r"(?:utc|gmt)?([-+])([01]?[0-9])(?::?([0-5][0-9]))?", name):
        seconds = int(found[2]) * 3600 + int(found[3] or 0) * 60
        return int(f"{found[1]}1") * seconds if seconds <= WIDEST_OFFSET else np.nan
    return _HOURS_EAST.get(name, np.nan) * 3600


def parse_zone(name: str) -> tzinfo:
    if name.upper() in ("UTC", "GMT", "Z"):
        return UTC
    # Offsets come first: to the zone database, GMT+1 would lie west of Greenwich.
    if not re.match(r"(?i)(utc|gmt)? ?[-+]", name) and (key := _zones().get(name.casefold())):
        return ZoneInfo(key)
    if np.isnan(seconds := seconds_east(name)):
        raise InputError(
            f"unknown time zone {quoted(name)}; --timezone takes a name such as Europe/Berlin, "
            "or an offset such as UTC-6"
        )
    return timezone(timedelta(seconds=seconds))


@cache
def _zones() -> dict[str, str]:
    return {key.casefold(): key for key in available_timezones()}


def check_clock_changes(rows: pd.DataFrame, report: ReadReport) -> None:
    """Times in UTC don't repeat or skip just the hour that local clocks do.

    `rows` has station, clock and speed, by line. A repeat is refused, and a gap is warned of.
    """
    clock = rows["clock"].to_numpy()
    times = np.sort(pd.unique(clock))
    times = times[~np.isnan(times)]
    # Clocks change between 23:00 and 04:00, from Thursday night to Sunday morning.
    nights = times[((times + _HOUR) % _DAY < 5 * _HOUR) & (times // _DAY % 7 < 4)]
    if len(times) < len(rows) and len(repeats := _repeats(rows[rows["clock"].isin(nights)])):
        zone, twice = _clock_changes(repeats["clock"].to_numpy(), back=True)
        if twice.any() and 2 * twice.sum() >= len(_repeats(rows)):
            raise InputError(
                f"line {repeats.index[twice.argmax()]} repeats the hour in which the clocks of "
                f"{zone} went back, so its times may be local; give --timezone that zone, "
                "or your own, or else UTC"
            )
    gaps = np.diff(times)
    holes = times[1:][(gaps > _HOUR) & (gaps <= 2 * _HOUR)] - _HOUR
    if 0 < len(holes) <= _FEW_HOLES * (1 + (times[-1] - times[0]) // (365 * _DAY)):
        zone, skipped = _clock_changes(holes, back=False)
        if skipped.any():
            report.warn(
                f"it lacks the hour that clocks skipped in {zone}: if local, give --timezone"
            )


def _repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that give a station's time another speed."""
    rows = rows.dropna().drop_duplicates()
    return rows[rows.duplicated(["station", "clock"])]


def _clock_changes(clock: Floats, back: bool) -> tuple[str, Bools]:
    """The zone that repeats (`back`) or skips the most of these times, and which those are."""
    times = pd.DatetimeIndex(clock.astype("datetime64[s]"))
    summer = np.ones(len(times), bool)
    lost = {
        zone: (
            times.tz_localize(zone, "NaT", "shift_forward")
            if back
            else times.tz_localize(zone, summer, "NaT")
        ).isna()
        for zone in _SUMMER_TIME
    }
    zone = max(lost, key=lambda zone: lost[zone].sum())
    return zone, lost[zone]


def to_utc(clock: Floats, zone: tzinfo, station: Ints) -> tuple[Floats, Bools]:
    """Seconds in UTC, NaN where the clocks skipped the time; and which times were a guess.

    When the clocks go back an hour comes twice, and the order of a station's rows tells which
    is which. A station that has that hour only once is taken to have the first.
    """
    if isinstance(zone, timezone):
        return clock - zone.utcoffset(None).total_seconds(), np.zeros(len(clock), bool)
    known = ~np.isnan(clock)
    times = pd.DatetimeIndex(np.where(known, clock, 0).astype("datetime64[s]"))
    passes = [
        times.tz_localize(zone, np.full(len(times), summer), nonexistent="NaT").tz_convert(None)
        for summer in (True, False)
    ]
    seconds = [np.where(known & p.notna(), p.as_unit("s").asi8, np.nan) for p in passes]
    utc, later = np.minimum(*seconds), np.maximum(*seconds)

    twice = np.flatnonzero(later > utc)
    if np.nansum(np.sign(np.diff(clock))) < 0:
        twice = twice[::-1]
    rows = pd.DataFrame({"station": station[twice], "clock": clock[twice]})
    night = [rows["station"], (rows["clock"] + 43200) // 86400]
    again = rows.duplicated() | (rows["clock"] < rows.groupby(night)["clock"].cummax())
    utc[twice[again]] = later[twice[again]]
    guessed = np.zeros(len(clock), bool)
    guessed[twice] = ~again.groupby(night).transform("any").to_numpy(bool)
    return utc, guessed
