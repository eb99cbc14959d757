"""When each row's interval ends in UTC, and how long it is."""

import re

import numpy as np
import pandas as pd

from streamwind.arrays import Bools, Floats, Ints
from streamwind.errors import InputError
from streamwind.readers.columns.find_time import NO_TIME_OF_DAY, TimeColumns, unix_times
from streamwind.readers.diagnostics import ReadReport, line_numbers, quoted
from streamwind.readers.files.metar import metars_in
from streamwind.readers.files.syntax import DAY, HOUR
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import label, words
from streamwind.readers.options import ReadOptions
from streamwind.readers.providers.provider import Provider
from streamwind.readers.timezones import (
    ABBREVIATION,
    LOCAL_WORD,
    OFFSET,
    REGION,
    WIDEST_OFFSET,
    check_clock_changes,
    parse_zone,
    seconds_east,
    to_utc,
)
from streamwind.readers.values.dates import parse_dates
from streamwind.readers.values.preamble import stamp_of, zone_of
from streamwind.readers.values.record_lengths import record_lengths

# A logger that writes a few seconds late still means the full minute. From five minutes' step on,
# rounding to it cannot merge two records.
_ROUNDED_STEP = 300
# The share of would-be intervals that must have one length; by judgement, to allow for midnight's.
_LEAST_ALIKE = 0.9
# The lengths that a record of the stream may have.
RECORD_MINUTES = tuple(minutes for minutes in range(1, 61) if 60 % minutes == 0)
# Of a clock's minutes, at most half divide 60; a column of lengths must do clearly better.
_LEAST_LENGTHS = 0.75

# A report may be stamped with the full hour before or after it, but no further off.
_METAR_OFF = 55 * 60
_GIVE_A_ZONE = (
    "give --timezone, such as Europe/Berlin if the clock follows summer time, "
    "or UTC+1 if it doesn't"
)


class TableTimes:
    """The times of one table."""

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
        # A column `utc_offset` does not say that the times are UTC.
        own = [i for i in columns.indices if label(table.names[i]).role != "zone"]
        self._header = " ".join(map(table.title, own))
        self._assumed_utc = False
        stamps = parse_dates(
            columns.cells, options.date_order, _order_in(self._header) or provider.date_order
        )
        zones = stamps.zones.texts.to_pylist()
        self._distinct = stamps.seconds
        offsets = np.array([seconds_east(zone) for zone in zones])
        self._offsets = offsets[stamps.zones.codes]
        self._unknown = [z for z, s in zip(zones, offsets, strict=True) if z and np.isnan(s)]
        _refuse_intervals(stamps.seconds, self._offsets)
        report.note("time", quoted(*(table.names[i] for i in columns.indices)))
        if stamps.order:
            (report.assume if "assumed" in stamps.order else report.note)("time", stamps.order)

    @property
    def clock(self) -> Floats:
        """Seconds from 1970 on the file's own clock; NaN for each row whose time is unreadable."""
        return self._distinct[self._columns.cells.codes]

    def utc(self, station: Ints) -> Floats:
        """Seconds from 1970; NaN also where the clocks skipped a local time."""
        utc = (self._distinct - self._offsets)[self._columns.cells.codes]
        local = (np.isnan(self._offsets) & ~np.isnan(self._distinct))[self._columns.cells.codes]
        if not np.isnan(utc).all():
            self._report.note(
                "zone", "as written on each time" + " that has one" * int(local.any())
            )
        if local.any():
            zone, source = self._zone()
            self._assumed_utc = source.startswith("assumed")
            say = self._report.assume if self._assumed_utc else self._report.note
            say("zone", f"{zone} ({source})")
            utc[local], guessed = to_utc(self.clock[local], parse_zone(zone), station[local])
            if guessed.any():
                lines = line_numbers(self._table.lines[local][guessed])
                self._report.assume(
                    "zone", f"the clocks went back: the earlier hour taken on {lines}"
                )
        elif self._options.timezone:
            self._report.note("zone", "--timezone is not needed")
        self._check_metar_clock(utc)
        if self._assumed_utc:
            self._check_unix_clock(utc)
        return utc

    def _zone(self) -> tuple[str, str]:
        table, given, header = self._table, self._options.timezone, self._header
        unused = ", not by --timezone" * bool(given)
        local = [word for word in words(header) if LOCAL_WORD.fullmatch(word)]
        local += re.findall(ABBREVIATION, header)
        if stated := self._provider.timezone or _offset_in(table.preamble, self._provider):
            return stated, f"by the provider{unused}"
        if named := re.search(f"{REGION}|(?i:{OFFSET})", header):
            return named[0], f"by the header{unused}"
        if {"utc", "gmt"} & {*words(header)} and not local:
            return "UTC", f"by the header{unused}"
        mentioned, sure = zone_of(table.preamble, header)
        if mentioned and sure and not self._unknown:
            return mentioned, f"by the preamble{unused}"
        if given:
            return given, "--timezone"
        if mention := next(iter([*self._unknown, *local]), mentioned):
            raise InputError(
                f"its times may not be UTC (it says {quoted(mention)}); {_GIVE_A_ZONE}"
            )
        if self._provider.local_time:
            raise InputError(f"{self._provider.name} writes local time; {_GIVE_A_ZONE}")
        return "UTC", "assumed; --timezone sets another"

    def _check_metar_clock(self, utc: Floats) -> None:
        """A METAR repeats its time in UTC, which exposes a download in local time."""
        if not (metars := metars_in(self._table)):
            return
        apart = (utc - metars.time_of_day + DAY / 2) % DAY - DAY / 2
        if (abs(apart) >= _METAR_OFF).sum() > (abs(apart) < _METAR_OFF).sum():
            east = np.nanmedian((self.clock - metars.time_of_day + DAY / 2) % DAY - DAY / 2)
            raise InputError(
                "its times disagree with the UTC times in its METARs; give --timezone "
                f"{_offset_name(round(east / 1800) * 1800)}, or the zone's name if the clock "
                "follows summer time"
            )

    def _check_unix_clock(self, utc: Floats) -> None:
        """A Unix time exposes local time too. One hour away, it may be the record's other end."""
        for name, seconds in unix_times(self._table):
            apart = abs(utc - seconds)
            zonal = (apart >= HOUR) & (apart <= WIDEST_OFFSET) & (apart % (HOUR / 4) == 0)
            if zonal.mean() > 0.5:
                message = f"its times disagree with the Unix times in {quoted(name)}; "
                message += f"--time-column {quoted(name)} reads those, or give --timezone"
                if (apart[zonal] > HOUR).any():
                    raise InputError(message)
                self._report.warn(message)

    def check_summer_time(self, station: Ints, speed: Ints) -> None:
        """`speed` numbers each row's speed. Only times that were taken as UTC are in doubt."""
        if self._assumed_utc:
            rows = {"station": station, "clock": self.clock, "speed": speed}
            check_clock_changes(pd.DataFrame(rows, self._table.lines, copy=False), self._report)

    def intervals(
        self, utc: Floats, station: Ints, timed: Bools, usual: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The end in seconds and the length in minutes of each row that is `timed`.

        With their `usual` minutes, the rows are some among others, and may have a slower step.
        """
        if not timed.all():
            utc, station = utc[timed], station[timed]
        if self._provider.reports:
            self._report.note("records", "spot reports; an hour is the mean of those within it")
            return utc, np.full(len(utc), 60.0)
        stamp, source = self._stamp()
        step, room = record_lengths(utc, station, stamp, None if usual is None else 60 * usual)
        if self._provider.minutes:
            step[:] = 60 * self._provider.minutes
        if (minutes := self._stated_minutes()) is not None:
            step = np.where(np.isnan(minutes[timed]), step, 60 * minutes[timed])
        elif len(self._distinct) > 2 and not (self._distinct % DAY > 0).any():
            raise InputError(NO_TIME_OF_DAY)
        lengths = ", ".join(f"{seconds / 60:g}" for seconds in sorted(pd.unique(step))[:5])
        if usual is None:
            say = self._report.assume if source.startswith("assumed") else self._report.note
            say("records", f"of {lengths} minutes, stamped at the {stamp} ({source})")
        elif (step > 60 * usual).any():
            self._report.note("records", f"speeds of {lengths} minutes, among rows without one")
        end = np.round(utc / 60)
        end *= 60
        np.copyto(end, utc, where=step < _ROUNDED_STEP)
        if room is not None:
            end += np.minimum(step, room, out=room)
        return end, np.divide(step, 60, out=step)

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


def _order_in(header: str) -> str | None:
    """The order that a header such as `Date (MM/DD/YYYY)` states."""
    found = re.search(r"(?i)\b(dd?|tt|jj|mm?)[-/.](dd?|mm?)[-/.](yy|jj|aa)", header)
    return found and ("mdy" if found[1][0] in "mM" else "dmy")


def _offset_in(preamble: str, provider: Provider) -> str | None:
    if found := provider.offset and re.search(provider.offset, preamble, re.MULTILINE):
        part = found.groupdict()
        return _offset_name(round(float(part.get("seconds") or HOUR * float(part["hours"]))))
    return None


def _offset_name(seconds: int) -> str:
    """
    >>> _offset_name(-18000), _offset_name(19800)
    ('UTC-5', 'UTC+5:30')
    """
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"UTC{'-' if seconds < 0 else '+'}{hours}" + f":{minutes:02}" * bool(minutes)


def _refuse_intervals(seconds: Floats, offsets: Floats) -> None:
    """`00:00-01:00` then `01:00-02:00` are intervals, though each could be a time and offset."""
    west = offsets < 0
    lengths = -offsets[west] - seconds[west] % DAY
    if len(np.unique(offsets[west])) > 2 and np.mean(lengths == np.median(lengths)) > _LEAST_ALIKE:
        raise InputError("its times are intervals, like 01:00-02:00; keep only the end of each")
