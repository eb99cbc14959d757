"""METARs: the coded reports of airports, alone on their lines or in a column of a table."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.network.units import find_unit
from streamwind.readers.files.cells import Cells, to_floats
from streamwind.readers.files.table import Table, table_of

# The opening groups of WMO's code FM 15, in a pattern that suits both Python and Arrow.
_REPORT = (
    r"\b(?P<station>[A-Z][A-Z0-9]{3}) +(?P<day>[0-3]\d)(?P<hour>[0-2]\d)(?P<minute>[0-5]\d)Z"
    r"(?: +(?:AUTO|COR|RTD|CC[A-Z]|RR[A-Z]))*"
    r"(?: +(?P<direction>\d{3}|VRB|///)P?(?P<speed>\d{2,3}|//)(?:GP?(?P<gust>\d{2,3}))?"
    r"(?P<unit>KT|MPS|KMH))?"
)
_DATE = re.compile(
    r"(?<!\d)(?:(?P<y>(?:19|20)\d\d)[-/.,; ]?(?P<m>\d\d)[-/.,; ]?(?P<d>\d\d)"
    r"|(?P<a>\d\d?)[-/.](?P<b>\d\d?)[-/.](?P<year>(?:19|20)\d\d))"
)
_MONTH = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_/.]?(0[1-9]|1[0-2])")
_CLOCK = r"\d\d?(?::\d\d){1,2}|\d{4}(?:\d\d)?|\d\d[,;]\d\d"
# Before a raw report stand at most a station, a time and the report's type; no column follows it.
_RAW = re.compile(
    rf"\W*(?:\w{{2,5}}[,;\t ]+)?(?:{_DATE.pattern}(?:[T,;\t ]*(?:{_CLOCK}))?)?"
    rf"(?:\W|Z|UTC|METAR|SPECI|COR|S[AP] )*{_REPORT}[^,;\t]*"
)
_SPEEDS = ("speed", "gust")
_FORECAST = re.compile(r"\bTAF\b|Z +\d{4}/\d{4} ")
# A day's number that falls by more than this has passed the end of a month.
_HALF_A_MONTH = 15


@dataclass(frozen=True)
class RowMetars:
    """What each row's METAR says: seconds from midnight UTC, and m/s. NaN where it has none."""

    time_of_day: Floats
    speed: Floats


def metars_in(table: Table) -> RowMetars | None:
    """From the first column that holds METARs, whatever its name."""
    for index in range(len(table.names)):
        if not table.opening(index).matching(f".*{_REPORT}.*").any():
            continue
        cells = table.cells(index)
        part = cells.groups(f".*?{_REPORT}.*")
        units = Cells.of(part["unit"])
        sizes = [u.metres / u.per if (u := find_unit(t)) else np.nan for t in units.texts.tolist()]
        speed = to_floats(pc.replace_substring(part["speed"], "/", "")) * np.take(
            sizes, units.codes
        )
        seconds = to_floats(part["hour"]) * 3600 + to_floats(part["minute"]) * 60
        return RowMetars(seconds[cells.codes], speed[cells.codes])
    return None


def is_raw_metar(top: list[str]) -> bool:
    """Whether a file's first lines are reports, and not rows that have one among other cells."""
    reports = [line for line in top if re.search(_REPORT, line) and not _FORECAST.search(line)]
    raw = sum(bool(_RAW.fullmatch(line[:400])) for line in reports)
    return 2 * raw > len(reports)


def metar_table(lines: list[str], file_name: str) -> Table:
    """A report has only its day. The month is that of the last date before it, or the file's."""
    month = _MONTH.search(file_name)
    anchors = [date(int(month[1]), int(month[2]), 1)] if month else []
    dated, rows, numbers, undated = False, [], [], []
    pattern = re.compile(_REPORT)
    for number, line in enumerate(lines, 1):
        report = pattern.search(line)
        if written := _dates(line[: report.start()] if report else line):
            anchors, dated = written, True
        if not report or _FORECAST.search(line[: report.end() + 12]):
            continue
        if not anchors:
            raise InputError(
                f"line {number}: a METAR has only its day; put the year and month in the "
                "file's name, as in metar_2024-03.txt, or the date before each report"
            )
        if not (day := _nearest(anchors, int(report["day"]), dated)):
            undated.append(number)
            continue
        anchors, dated = [day], True
        speed, gust = (f"{report[n]} {report['unit']}" if report[n] else "" for n in _SPEEDS)
        time = f"{day}T{report['hour']}:{report['minute']}:00Z"
        rows.append((time, report["station"], speed.replace("//", ""), gust, report["direction"]))
        numbers.append(number)
    names = ("time", "station", *_SPEEDS, "direction (°)")
    columns = {n: pa.array([row[i] for row in rows], pa.string()) for i, n in enumerate(names)}
    broken = {"on a day that does not exist": np.array(undated, dtype=np.int64)}
    return replace(table_of("METAR", columns, np.array(numbers, dtype=np.int64)), broken=broken)


def _dates(text: str) -> list[date]:
    """Both readings of a date such as 03/04/2024, between which the report's own day decides."""
    if not (found := _DATE.search(text)):
        return []
    orders = [("y", "m", "d")] if found["y"] else [("year", "b", "a"), ("year", "a", "b")]
    dates = []
    for order in orders:
        with suppress(ValueError):
            dates.append(date(*(int(found[name]) for name in order)))
    return dates


def _nearest(anchors: list[date], day: int, dated: bool) -> date | None:
    """The date with this day that is nearest an anchor; or in its month, if that is all it is."""
    shifts = sorted(range(-_HALF_A_MONTH, _HALF_A_MONTH + 1), key=abs) if dated else range(31)
    dates = (anchor + timedelta(shift) for shift in shifts for anchor in anchors)
    return next((each for each in dates if each.day == day), None)
