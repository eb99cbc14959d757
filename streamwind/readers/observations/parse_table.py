"""One table, read into records of wind in UTC and m/s. Each row is kept or accounted for."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from streamwind.arrays import Bools, Floats, Ints
from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers.columns.find_power import PowerSearch, power_title
from streamwind.readers.columns.find_station import (
    StationSearch,
    named_station_column,
    names_a_place,
)
from streamwind.readers.columns.find_time import find_time
from streamwind.readers.columns.find_wind import WindColumns, WindSearch
from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.headers.pivot import pivot_parameters
from streamwind.readers.headers.stacked_header import join_header_lines
from streamwind.readers.names.labels import column_labels
from streamwind.readers.names.station_marks import station_marks
from streamwind.readers.options import ReadOptions
from streamwind.readers.providers.catalogue import GENERAL, heading, recognise
from streamwind.readers.values.coordinates import stations_in_columns, stations_in_heading
from streamwind.readers.values.identifiers import joined_station_codes, tidy_name
from streamwind.readers.values.kilowatts import read_power
from streamwind.readers.values.preamble import entries_of
from streamwind.readers.values.row_filter import RowFilter, require_rows
from streamwind.readers.values.utc_intervals import TableTimes
from streamwind.readers.values.wind_reader import WindReader

# Rows without a time that are searched for a second preamble; a bound on the work.
_MOST_STRAY_ROWS = 200
# Wind at a slower step than its table's leaves half of the rows blank; this has a margin.
_MOSTLY_BLANK = 0.4


@dataclass(frozen=True)
class ParsedTable:
    """`rows` has line, station (an index into `names`), end (seconds), minutes and the wind.

    It has power too if the table does; `power_only` then holds the rows that have no speed.
    `named_by` is what gave the names: columns, the heading, or nothing but the file's own name.
    `constants` are what the preamble and unchanging columns say, which may yet name the station.
    """

    rows: pd.DataFrame
    power_only: list[pd.DataFrame]
    names: list[str]
    named_by: Literal["columns", "heading", "file"]
    located: list[Station]
    spot_reports: bool
    report: ReadReport
    constants: dict[str, str]
    station_columns: list[str]


def parse_table(
    table: Table, stem: str, place: str, options: ReadOptions, with_power: bool = True
) -> ParsedTable:
    return _Parser(table, stem, place, options).parse(with_power or bool(options.power_column))


class _Parser:
    """First settles what each column is; `parse` then reads them."""

    def __init__(self, table: Table, stem: str, place: str, options: ReadOptions) -> None:
        self._stem, self._options, self._heading = stem, options, heading(table, stem)
        self._provider = provider = recognise(self._heading)
        self._report = report = ReadReport(place)
        report.note("format", f"{provider.name}: " * (provider is not GENERAL) + table.kind)
        require_rows(table)
        if provider.unpack:
            table = provider.unpack(table)
        else:
            table = join_header_lines(table, report)
            table = pivot_parameters(table, report, speed_given=bool(options.speed_column))
        self._table, self._labels = table, (labels := column_labels(table, provider))

        column = named_station_column(labels)
        chosen = (options.speed_column, options.direction_column, options.station_column)
        taken = {
            index for name in (*chosen, options.power_column) if name for index in table.find(name)
        }
        self._time = time = find_time(table, labels, {*taken, column}, options.time_column)
        columns = [] if column is None else [column]
        if option := options.station_column:
            parts = [option] if table.find(option) else option.split(",")
            columns = [table.index(name, "--station-column") for name in parts]
        search = WindSearch(table, labels, provider, time.indices, next(iter(columns), None))
        self._winds = winds = search.find(options)
        self._wide = [wind.station for wind in winds if wind.station]
        self._row_filter = RowFilter.of(table, report)
        self._timing = TableTimes(table, time, provider, options, report)
        self._constants = entries_of(table.preamble)
        if not columns and not self._wide:
            taken |= {*time.indices, *_indices(winds[0])}
            stations = StationSearch(table, labels, taken)
            columns = stations.columns(self._timing.clock, winds[0].speed)
            self._constants = stations.constants() | self._constants
        self._station_columns = [] if self._wide else columns
        self._reader = WindReader(table, labels, options, next(iter(columns), None), provider, stem)

    def parse(self, with_power: bool) -> ParsedTable:
        table, timing, provider = self._table, self._timing, self._provider
        stated = re.search(provider.station, self._heading, re.MULTILINE)
        self._refuse_second_preamble()
        self._drop(np.isnan(timing.clock), "with an unreadable time")
        names, station = self._stations(stated[1] if stated else self._stem)
        utc = timing.utc(station)
        timing.check_summer_time(station, table.cells(self._winds[0].speed).codes)
        self._drop(np.isnan(utc), "at a local time that does not exist")
        timed = self._row_filter.kept
        spans = _spread(timing.intervals(utc, station, timed), timed)

        parts, power_only = [], []
        powers = self._powers() if with_power else [None] * len(self._winds)
        for number, (wind, power) in enumerate(zip(self._winds, powers, strict=True)):
            end, minutes, covered = self._own_spans(wind, utc, station, spans)
            columns: dict[str, Any] = {"line": table.lines, "end": end, "minutes": minutes}
            columns["station"] = station + number if number else station
            values, usable = self._reader.read(wind, self._row_filter)
            if power is not None:
                columns["power"] = power
                if (windless := timed & ~usable.kept & ~covered & ~np.isnan(power)).any():
                    power_only.append(_rows(dict(columns), windless))
                    self._report.note(
                        "power", "rows dropped for their speed stay as records of power"
                    )
            columns |= values
            del values, end, minutes
            if number + 1 == len(self._winds):
                del utc, spans  # or the rows' making is the peak of a large file's memory
            parts.append(_rows(columns, usable.kept))

        located = [] if self._wide else stations_in_columns(table, self._labels, names, station)
        return ParsedTable(
            pd.concat(parts, ignore_index=True),
            power_only,
            names,
            "columns" if self._wide or self._station_columns else "heading" if stated else "file",
            located or stations_in_heading(table.preamble, provider, names),
            provider.reports,
            self._report,
            self._constants,
            [table.names[index] for index in self._station_columns],
        )

    def _drop(self, faulty: Bools, reason: str, column: int | None = None) -> None:
        cells = self._time.cells if column is None else self._table.cells(column)
        self._row_filter = self._row_filter.without_unreadable(faulty, reason, cells)

    def _stations(self, own: str) -> tuple[list[str], Ints]:
        """The names, and each row's place among them."""
        table, columns = self._table, self._station_columns
        if not columns:
            names = [tidy_name(name) or name for name in self._wide or [own]]
            if self._wide:
                self._report.note(
                    "station", f"a column each, whose rows count apart: {quoted(*names)}"
                )
            return names, np.zeros(len(table.lines), np.int32)
        names, station = joined_station_codes(table, columns)
        self._drop(np.array([not name for name in names])[station], "with no station", columns[0])
        titles = quoted(*(table.names[index] for index in columns))
        self._report.note("station", f"column {titles}: {quoted(*names)}")
        return names, station

    def _refuse_second_preamble(self) -> None:
        """Files of several stations that were joined name each in a line among the rows."""
        table, own = self._table, self._constants
        if self._station_columns or self._wide or not any(map(names_a_place, own)):
            return
        for row in np.flatnonzero(np.isnan(self._timing.clock))[:_MOST_STRAY_ROWS]:
            line = ";".join(table.cells(i).at(row) for i in range(min(2, len(table.names))))
            for key, name in entries_of(line).items():
                if names_a_place(key) and own.get(key, name) != name:
                    raise InputError(
                        f"line {table.lines[row]} begins another station, {quoted(name)}; "
                        "make it a file of its own"
                    )

    def _own_spans(
        self, wind: WindColumns, utc: Floats, station: Ints, spans: tuple[Ints, Floats]
    ) -> tuple[Ints, Floats, Bools]:
        """Ends and minutes, longer for wind that is logged less often than the table's rows.

        Also the rows that lie in an hour of such longer records.
        """
        cells, (end, minutes) = self._table.cells(wind.speed), spans
        filled = cells.matching(r".*\d.*")[cells.codes] & self._row_filter.kept
        blanks = pd.Series(station[~filled]).value_counts()
        shares = blanks / pd.Series(station, copy=False).value_counts()
        if not filled.any() or not (shares > _MOSTLY_BLANK).any():
            return end, minutes, np.zeros(len(end), bool)
        own_end, own = _spread(
            self._timing.intervals(utc, station, filled, minutes[filled]), filled
        )
        longer = own > minutes
        end, minutes = np.where(longer, own_end, end), np.where(longer, own, minutes)
        hour = -(-end // 3600) * (int(station.max()) + 1) + station
        return end, minutes, np.isin(hour, hour[longer])

    def _powers(self) -> list[Floats | None]:
        """The power that goes with each set of wind columns."""
        table, provider, option = self._table, self._provider, self._options.power_column
        taken = {*self._time.indices, *self._station_columns}
        taken |= {i for wind in self._winds for i in _indices(wind)}
        free = [i for i in range(len(table.names)) if i not in taken]
        search = PowerSearch(table, provider, free, self._report)
        marks = station_marks(self._wide)
        found = [search.find(option, marks.get(wind.station or "")) for wind in self._winds]
        if option and self._wide and ("*" not in option or set(found) == {None}):
            raise InputError(
                "each station has its columns, so --power-column needs a * where its name stands"
            )
        return [
            None
            if i is None
            else read_power(table, i, power_title(table, provider, i), wind.speed, self._report)
            for i, wind in zip(found, self._winds, strict=True)
        ]


def _indices(wind: WindColumns) -> list[int]:
    return [i for i in (wind.speed, wind.northward, wind.direction, wind.gust) if i is not None]


def _spread(spans: tuple[Floats, Floats], rows: Bools) -> tuple[Ints, Floats]:
    """The ends and minutes of some rows, with zeros for the others."""
    if rows.all():
        return spans[0].astype(np.int64), spans[1]
    end, minutes = np.zeros(len(rows), np.int64), np.zeros(len(rows))
    end[rows], minutes[rows] = spans
    return end, minutes


def _rows(columns: dict[str, Any], kept: Bools) -> pd.DataFrame:
    """Takes the columns over one by one, so that a large file is never held twice."""
    if not kept.all():
        for name in columns:
            columns[name] = columns[name][kept]
    return pd.DataFrame(columns, copy=False)
