"""From the clock that wrote a file to UTC."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from streamwind.arrays import Bools, Floats, Ints
from streamwind.errors import InputError
from streamwind.readers.diagnostics import quoted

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
_LOCAL = """local locale lokal lokale lokalzeit ortszeit местное oficial normaltid standard
lst lt ldt cst ist pacific eastern"""
LOCAL_WORDS = {*_LOCAL.split(), *(name for name, hours in _HOURS_EAST.items() if hours)}


def seconds_east(name: str) -> float:
    """The offset that a text such as `+05:30`, `UTC-6` or `CEST` stands for, or NaN."""
    name = name.lower().replace(" ", "").replace("−", "-")
    if found := re.fullmatch(r"(?:utc|gmt)?([-+])([01]?[0-9])(?::?([0-5][0-9]))?", name):
        seconds = int(found[2]) * 3600 + int(found[3] or 0) * 60
        return int(f"{found[1]}1") * seconds if seconds <= 14 * 3600 else np.nan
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
