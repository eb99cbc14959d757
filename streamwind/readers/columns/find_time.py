"""Which columns hold the time, by their content first, and how they join into one text."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.readers.diagnostics import NoWindError, quoted
from streamwind.readers.files.cells import Cells, join
from streamwind.readers.files.syntax import DAY, STAMP, standardise, times_of_day
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import Label, label, words
from streamwind.readers.names.vocabulary import END, START

NO_TIME_OF_DAY = (
    "it has dates but no time of day, and streamwind needs hourly or finer data; "
    "if the hour has a column of its own, give --time-column DATE,HOUR"
)
# Times stand near the left; beyond this, only a column that is named as one is looked at.
_SEARCHED_COLUMNS = 30
# The share of an unnamed column that must fit a range; set by judgement, to allow for stray rows.
_LEAST_FITTING = 0.9
# Times written as hhmm have three or four digits in 23 hours of 24, and plain hours never do.
_LEAST_HHMM = 0.1
_MIDNIGHT = r"[T ]00:00(:00(\.0+)?)?"
_CLOCK = r"(\d{4}-\d\d-\d\d[ T])?\d\d?[:h]\d\d.{0,16}|\d\d? ?[AaPp][Mm]|\d{4} ?(UTC|Z)"
_HOURS = r"([01]?\d|2[0-4])([0-5]\d|[.,]([0-5]0|[14]5|0|5))?"
_EXCELS_24 = r"^(1900-01-01 00|1 day, 0):00:00$"
_INTERVAL = r"^\d\d?:\d\d ?- ?(\d\d?:\d\d)$"
_YEAR, _MONTH, _DAY = r"(19|20)\d\d", r"0?[1-9]|1[0-2]", r"0?[1-9]|[12]\d|3[01]"
# Seconds in each count, and the seconds from 1970 at which it is zero.
_COUNTS = {
    r"(\d{9}|1[0-8]\d{8})([.,]\d+)?": (1, 0),
    r"1\d{12}": (1e-3, 0),
    r"1\d{15}": (1e-6, 0),
    r"1\d{18}": (1e-9, 0),
    r"[2-6]\d{4}([.,]\d+)?": (DAY, -25569 * DAY),
}
_BOOKKEEPING = re.compile(r"created|updated|recei(ved|pt)|modified|inserted|exported|ingest\w*")


@dataclass(frozen=True)
class TimeColumns:
    """`stamp` is start or end, where the columns themselves say which."""

    indices: list[int]
    cells: Cells
    stamp: str | None


def find_time(
    table: Table, labels: list[Label], taken: Collection[int | None], option: str | None
) -> TimeColumns:
    """`taken` columns hold something else. `option` is the user's choice of columns."""
    if option:
        names = [option] if table.find(option) else option.split(",")
        free = [table.index(name, "--time-column") for name in names]
    else:
        free = [i for i in range(len(labels)) if i not in taken]
        free = [i for i in free if i < _SEARCHED_COLUMNS or labels[i].role == "time"]
    search = _Search(table, labels, free, chosen=bool(option))
    found = search.dates() or search.counts() or search.parts()
    if not found:
        among = [table.names[i] for i in free] if option else table.names
        raise (InputError if option else NoWindError)(
            f"no date and time was found in {quoted(*among)}; "
            "name the column with --time-column, and write times like 2024-03-31 14:00"
        )
    indices, date = found
    stamp = None
    own = times_of_day(date)
    if not own.any() and (clock := search.clock(indices, date)):
        texts, interval = _clock_text(table, clock)
        date = Cells.of(join(date.sub(f"{_MIDNIGHT}.*", "").column(), " ", texts))
        indices, stamp = indices + clock, "end" if interval else None
    elif not len(own):
        raise NoWindError(NO_TIME_OF_DAY)
    zone = next((i for i in free if labels[i].role == "zone" and i not in indices), None)
    if zone is not None and date.mostly(r".*[T ]\d\d?:\d\d(:\d\d)?"):
        date = Cells.of(join(date.column(), " ", _zone_text(table, zone)))
        indices.append(zone)
    return TimeColumns(indices, date, stamp or _stamp([table.names[i] for i in indices]))


def unix_times(table: Table) -> Iterator[tuple[str, Floats]]:
    """The name and seconds of each column that is called a time, and counts from 1970."""
    for index, name in enumerate(table.names):
        if label(name).role == "time" and not _is_bookkeeping(name):
            for pattern, (scale, zero) in _COUNTS.items():
                if not zero and table.sample(index).mostly(pattern):
                    cells = table.cells(index)
                    yield name, scale * cells.numbers()[cells.codes]


def _is_bookkeeping(name: str) -> bool:
    return any(map(_BOOKKEEPING.fullmatch, words(name)))


def _stamp(names: list[str]) -> str | None:
    for stamp, pattern in (("end", END), ("start", START)):
        if any(pattern.fullmatch(word) for name in names for word in words(name)):
            return stamp
    return None


class _Search:
    """Each way in which files hold a date gives its columns and their text, or None."""

    def __init__(self, table: Table, labels: list[Label], free: list[int], chosen: bool) -> None:
        self._table, self._free, self._chosen = table, free, chosen
        self._roles = {i: labels[i].role for i in free}
        self._samples = {i: table.sample(i) for i in free}

    def dates(self) -> tuple[list[int], Cells] | None:
        found = [i for i in self._free if standardise(self._samples[i]).mostly(STAMP)]
        if not found:
            return None
        best = max(found, key=self._preference)
        return [best], self._table.cells(best)

    def _preference(self, index: int) -> tuple[bool, ...]:
        name, sample = self._table.names[index], self._samples[index]
        return (
            self._roles[index] != "other" and not _is_bookkeeping(name),
            # Excel keeps a time of day alone on its day zero.
            not sample.mostly(r"1(899|900)-.*"),
            len(sample.texts) > 1,
            bool(times_of_day(sample).any()),
            bool({"utc", "gmt"} & {*words(name)}) or sample.mostly(r".*:\d\d(Z|[-+]\d\d:?\d\d)"),
            _stamp([name]) == "end",
        )

    def counts(self) -> tuple[list[int], Cells] | None:
        """Unix times, and Excel's days from 1900."""
        for index in self._free:
            for pattern, (scale, zero) in _COUNTS.items():
                sample = self._samples[index]
                named = self._chosen or self._roles[index] == "time"
                first = index == 0 and self._roles[index] is None and len(sample.texts) > 1
                if (named or (first and scale < DAY)) and sample.mostly(pattern):
                    cells = self._table.cells(index)
                    valid = cells.matching(pattern)
                    seconds = np.where(valid, cells.numbers() * scale + zero, 0)
                    # A day's fraction is rounded, often to some seconds.
                    step = 60 if scale == DAY else 1
                    times = (np.round(seconds / step) * step).astype("datetime64[s]")
                    texts = np.datetime_as_string(times, timezone="naive" if zero else "UTC")
                    return [index], Cells(cells.codes, pc.if_else(valid, texts, cells.texts))
        return None

    def parts(self) -> tuple[list[int], Cells] | None:
        """Year, month and day by name, or by their ranges; or year and its day."""
        year, month, day, ordinal = map(self._named, ("year", "month", "day", "ordinal"))
        if day is None:
            day = next((i for i in self._free if self._table.names[i].upper() == "DD"), None)
        if year is not None and ordinal is not None and month is None:
            years, days = self._table.cells(year), self._table.cells(ordinal)
            return [year, ordinal], _ordinal_dates(years, days)
        if year is not None and month is not None and day is not None:
            return self._joined([year, month, day], named=True)
        # With the year last, the order of day and month is settled like that of any date.
        for ranges in ((_YEAR, _MONTH, _DAY), (_DAY, _DAY, _YEAR)):
            # Of the columns that the user chose, the last is the time of day.
            for run in (self._free[i : i + 3] for i in range(len(self._free) - 2 - self._chosen)):
                if all(map(self._fits, run, ranges)):
                    return self._joined(run, named=False)
        if self._chosen and len(self._free) > 2 and self._fits(self._free[0], _YEAR):
            return self._free[:2], _ordinal_dates(*map(self._table.cells, self._free[:2]))
        return None

    def _joined(self, indices: list[int], named: bool) -> tuple[list[int], Cells]:
        a, b, c = (self._table.cells(i).sub(r"\.0$", "") for i in indices)
        if named:
            a = a.sub(r"^([5-9]\d)$", r"19\1").sub(r"^(\d\d)$", r"20\1")
        return indices, Cells.of(join(a.column(), "/", b.column(), "/", c.column()))

    def clock(self, date: list[int], dates: Cells) -> list[int]:
        """The column of the time of day, nearest after the date's; and that of minutes."""
        others = sorted(set(self._free) - set(date), key=lambda i: (i < max(date), i))
        named = [i for i in others if self._roles[i] in ("hour", "time")]
        unnamed = [i for i in others if self._roles[i] is None]
        clocks = {i for i in named + unnamed if self._samples[i].mostly(_CLOCK)}
        hours = [i for i in named if i in clocks]
        hours += [i for i in named if self._samples[i].mostly(_HOURS)]
        hours += [i for i in unnamed if i in clocks]
        # Small whole numbers may be anything, unless the dates need them to be told apart.
        if self._chosen or len(dates.texts) < len(dates.codes):
            hours += [i for i in others[:1] if i in unnamed and self._fits(i, _HOURS)]
        if not hours or hours[0] in clocks:
            return hours[:1]
        minutes = [
            i
            for i in others
            if self._roles[i] == "minute"
            or (i == hours[0] + 1 and self._table.names[i].lower() in ("mm", "min"))
            or (i == hours[0] + 1 and not named and self._fits(i, r"[0-5]?[05]"))
            or (self._chosen and i != hours[0] and self._fits(i, r"[0-5]?\d"))
        ]
        return hours[:1] + minutes[:1]

    def _named(self, role: str) -> int | None:
        return next((i for i in self._free if self._roles[i] == role), None)

    def _fits(self, index: int, pattern: str) -> bool:
        sample = self._samples[index]
        return bool(sample.matching(pattern)[sample.codes].mean() > _LEAST_FITTING)


def _clock_text(table: Table, columns: list[int]) -> tuple[pa.Array, bool]:
    """Each row's time of day, and whether that was an interval, of which this is the end."""
    hours = table.cells(columns[0]).plain().sub(_EXCELS_24, "24:00")
    hours = hours.sub(r"^\d{4}-\d\d-\d\d[ T]", "")
    hours = hours.sub(r"[.,]0$", "").sub(r"^(\d\d?)[.,]5$", r"\1:30")
    if len(columns) > 1:
        minutes = table.cells(columns[1]).sub(r"\.0$", "").sub(r"^(\d)$", r"0\1")
        return join(hours.column(), ":", minutes.column()), False
    if hours.mostly(_INTERVAL):
        return hours.sub(_INTERVAL, r"\1").sub(r"^0?0:00$", "24:00").column(), True
    # Among 100 and 2350, 10 is ten past midnight.
    if hours.matching(r"\d{3,4}")[hours.codes].mean() > _LEAST_HHMM:
        hours = hours.sub(r"^(\d)$", r"0\1").sub(r"^(\d\d)$", r"00\1")
    # Without its time a row must not pass for midnight.
    return hours.sub("^$", "?").column(), False


def _zone_text(table: Table, index: int) -> pa.Array:
    """A zone that is no offset or abbreviation becomes `local`, which asks for --timezone."""
    zones = table.cells(index).sub(r"^0+([.:]0+)*$", "UTC")
    plain = zones.matching(r"[A-Z]{0,5}|(UTC|GMT)?[-+]\d\d?(:\d\d)?")
    return pc.if_else(plain, zones.texts, "local").take(zones.codes)


def _ordinal_dates(years: Cells, days: Cells) -> Cells:
    year, day = years.numbers()[years.codes], days.numbers()[days.codes]
    valid = (year > 1850) & (year < 2200) & (day >= 1) & (day <= 366) & (day == day.round())
    first = np.where(valid, year - 1970, 0).astype("datetime64[Y]").astype("datetime64[D]")
    dates = pa.array(first + np.where(valid, day - 1, 0).astype(int), mask=~valid)
    return Cells.of(dates.cast(pa.string()))
