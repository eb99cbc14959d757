"""When each row's interval ends in UTC, and how long it is."""

import re

import numpy as np
import pandas as pd

from streamwind.arrays import Bools, Floats, Ints
from streamwind.errors import InputError
from streamwind.readers.columns.find_time import NO_TIME_OF_DAY, TimeColumns
from streamwind.readers.columns.labels import label, words
from streamwind.readers.diagnostics import ReadReport, line_numbers, quoted
from streamwind.readers.files.syntax import DAY, HOUR
from streamwind.readers.files.table import Table
from streamwind.readers.options import ReadOptions
from streamwind.readers.providers.catalogue import Provider
from streamwind.readers.timezones import (
    LOCAL_WORDS,
    OFFSET,
    REGION,
    parse_zone,
    seconds_east,
    to_utc,
)
from streamwind.readers.values.dates import parse_dates
from streamwind.readers.values.preamble import stamp_of, zone_of

# A logger that writes a few seconds late still means the full minute. From five minutes' step on,
# rounding to it cannot merge two records; a gap between two such stamps may be 30 s shorter.
_ROUNDED_STEP, _ROUNDED_GAP = 300, 270
# The share of would-be intervals that must have one length; by judgement, to allow for midnight's.
_LEAST_ALIKE = 0.9
# The lengths that a record of the stream may have.
RECORD_MINUTES = tuple(minutes for minutes in range(1, 61) if 60 % minutes == 0)
# Of a clock's minutes, at most half divide 60; a column of lengths must do clearly better.
_LEAST_LENGTHS = 0.75


class TableTimes:
    """The times of one table. `clock` is NaN for each row whose time is unreadable."""

    def __init__(
        self,
        table: Table,
        columns: TimeColumns,
        provider: Provider,
        options: ReadOptions,
        report: ReadReport,
    ) -> None:
        self._table, self._columns, self._provider = table, columns, provider
        self._options, self._report = options, report
        stamps = parse_dates(columns.cells, options.date_order, provider.date_order)
        zones, rows = stamps.zones.texts.to_pylist(), columns.cells.codes
        self.clock: Floats = stamps.seconds[rows]
        self._distinct = stamps.seconds
        self._zone_of_row = stamps.zones.codes[rows]
        self._offsets = np.array([seconds_east(zone) for zone in zones])
        self._unknown = [z for z, s in zip(zones, self._offsets, strict=True) if z and np.isnan(s)]
        _refuse_intervals(stamps.seconds, self._offsets[stamps.zones.codes])
        report.note("time", quoted(*(table.names[i] for i in columns.indices)))
        if stamps.order:
            report.note("time", stamps.order)

    def utc(self, station: Ints) -> Floats:
        """Seconds from 1970; NaN also where the clocks skipped a local time."""
        utc = self.clock - self._offsets[self._zone_of_row]
        local = np.isnan(utc) & ~np.isnan(self.clock)
        if not np.isnan(utc).all():
            self._report.note(
                "zone", "as written on each time" + " that has one" * int(local.any())
            )
        if local.any():
            zone, source = self._zone()
            self._report.note("zone", f"{zone} ({source})")
            utc[local], guessed = to_utc(self.clock[local], parse_zone(zone), station[local])
            if guessed.any():
                lines = line_numbers(self._table.lines[local][guessed])
                self._report.note(
                    "zone", f"the clocks went back: the earlier hour taken on {lines}"
                )
        elif self._options.timezone:
            self._report.note("zone", "--timezone is not needed")
        self._check_metar_clock(utc)
        return utc

    def _zone(self) -> tuple[str, str]:
        table, given = self._table, self._options.timezone
        unused = ", not by --timezone" * bool(given)
        header = " ".join(
            text
            for i in self._columns.indices
            for text in (table.names[i], *table.subtitles.get(i, ()))
        )
        local = sorted(LOCAL_WORDS & {*words(header)})
        if self._provider.timezone:
            return self._provider.timezone, f"by the provider{unused}"
        if named := re.search(f"{REGION}|(?i:{OFFSET})", header):
            return named[0], f"by the header{unused}"
        if {"utc", "gmt"} & {*words(header)} and not local:
            return "UTC", f"by the header{unused}"
        mentioned, sure = zone_of(table.preamble)
        if mentioned and sure and not self._unknown:
            return mentioned, f"by the preamble{unused}"
        if given:
            return given, "--timezone"
        if mention := next(iter([*self._unknown, *local]), mentioned):
            raise InputError(
                f"its times may not be UTC (it says {quoted(mention)}); give --timezone, such as "
                "Europe/Berlin if the clock follows summer time, or UTC+1 if it doesn't"
            )
        return "UTC", "assumed; --timezone sets another"

    def _check_metar_clock(self, utc: Floats) -> None:
        """A METAR repeats its time in UTC, which exposes a download in local time."""
        for index in self._table.find("metar"):
            reports = self._table.cells(index)
            hours = reports.sub(r"^(?:.*? \d\d(\d\d)\d\dZ)?.*", r"\1").numbers()[reports.codes]
            apart = (utc // HOUR - hours) % 24
            if (apart > 0).sum() > (apart == 0).sum():
                raise InputError(
                    "its times disagree with the UTC times in its METARs; "
                    "give --timezone the zone that was chosen at download"
                )

    def intervals(self, utc: Floats, station: Ints, timed: Bools) -> tuple[Floats, Floats]:
        """The end in seconds and the length in minutes of each row that is `timed`."""
        utc, station = utc[timed], station[timed]
        if self._provider.reports:
            self._report.note("records", "spot reports; an hour is the mean of those within it")
            return utc, np.full(len(utc), 60.0)
        step, room = _steps(utc, station)
        if self._provider.minutes:
            step[:] = 60 * self._provider.minutes
        if (minutes := self._stated_minutes()) is not None:
            step = np.where(np.isnan(minutes[timed]), step, 60 * minutes[timed])
        elif len(self._distinct) > 2 and not (self._distinct % DAY > 0).any():
            raise InputError(NO_TIME_OF_DAY)
        step = np.minimum(step, HOUR)
        lengths = ", ".join(f"{seconds / 60:g}" for seconds in sorted(pd.unique(step))[:5])
        stamp, source = self._stamp()
        self._report.note("records", f"of {lengths} minutes, stamped at the {stamp} ({source})")
        utc = np.where(step >= _ROUNDED_STEP, np.round(utc / 60) * 60, utc)
        return utc + np.minimum(step, room) * (stamp == "start"), step / 60

    def _stated_minutes(self) -> Floats | None:
        """Each row's length or NaN, if a column `minutes` holds lengths as the stream's do."""
        table = self._table
        found = [i for i in table.find("minutes") if i not in self._columns.indices]
        # Beside a column of hours, it is the clock's minutes.
        if len(found) != 1 or any(label(name).role == "hour" for name in table.names):
            return None
        cells = table.cells(found[0])
        minutes = cells.numbers()[cells.codes]
        valid = np.isin(minutes, RECORD_MINUTES)
        if valid.sum() <= _LEAST_LENGTHS * (~np.isnan(minutes)).sum():
            return None
        self._report.note("records", f"lengths by column {quoted(table.names[found[0]])}")
        if (bad := ~valid & ~cells.matching("")[cells.codes]).any():
            lines = line_numbers(table.lines[bad])
            self._report.note("records", f"by the step on {lines}, where that doesn't divide 60")
        return np.where(valid, minutes, np.nan)

    def _stamp(self) -> tuple[str, str]:
        given = self._options.stamp
        for stamp, source in (
            (self._provider.stamp, "provider"),
            (self._columns.stamp, "header"),
            (stamp_of(self._table.preamble), "preamble"),
        ):
            if stamp:
                return stamp, f"by the {source}" + ", not by --stamp" * (given not in (None, stamp))
        return (given, "--stamp") if given else ("end", "assumed; otherwise give --stamp start")


def _steps(utc: Floats, station: Ints) -> tuple[Floats, Floats]:
    """For each row, in seconds: its station's commonest step, and the time to its next record."""
    if not (utc.astype(np.int64) % HOUR).any():
        return np.full(len(utc), float(HOUR)), np.full(len(utc), np.inf)
    keys, row = np.unique(station * 2**36 + (utc + 2**33).astype(np.int64), return_inverse=True)
    owner, gaps = keys >> 36, np.diff(keys).astype(float)
    gaps = np.where(gaps >= _ROUNDED_GAP, np.round(gaps / 60) * 60, gaps)
    gaps[np.diff(owner) > 0] = np.inf
    after, before = np.append(gaps, np.inf), np.insert(gaps, 0, np.inf)

    starts = np.flatnonzero(np.isinf(before))
    usual = np.array([_commonest(part[:-1]) for part in np.split(after, starts[1:])])
    # A station with a few scattered rows is taken to record as often as the others.
    usual[~(usual <= HOUR)] = np.nanmin(usual) if (usual > 0).any() else HOUR
    step = np.repeat(usual, np.diff(starts, append=len(keys)))
    # A logger that was set to hourly for a while.
    step[(before == HOUR) & (after == HOUR) & (keys % 2**36 % HOUR == 2**33 % HOUR)] = HOUR
    return step[row], after[row]


def _commonest(gaps: Floats) -> float:
    values, counts = np.unique(gaps, return_counts=True)
    return float(values[counts.argmax()]) if len(gaps) else np.nan


def _refuse_intervals(seconds: Floats, offsets: Floats) -> None:
    """`00:00-01:00` then `01:00-02:00` are intervals, though each could be a time and offset."""
    west = offsets < 0
    lengths = -offsets[west] - seconds[west] % DAY
    if len(np.unique(offsets[west])) > 2 and np.mean(lengths == np.median(lengths)) > _LEAST_ALIKE:
        raise InputError("its times are intervals, like 01:00-02:00; keep only the end of each")
