"""One table, read into records of wind in UTC and m/s. Each row is kept or accounted for."""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from streamwind.arrays import Bools, Floats
from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers.columns.find_power import PowerSearch, power_title
from streamwind.readers.columns.find_station import distinguishing_column, named_station_column
from streamwind.readers.columns.find_time import find_time
from streamwind.readers.columns.find_wind import WindSearch
from streamwind.readers.columns.labels import Label, label
from streamwind.readers.columns.pivot import pivot_parameters
from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.options import ReadOptions
from streamwind.readers.providers.catalogue import GENERAL, Provider, heading, recognise
from streamwind.readers.values.coordinates import stations_in_columns, stations_in_heading
from streamwind.readers.values.identifiers import station_codes, tidy_name
from streamwind.readers.values.kilowatts import read_power
from streamwind.readers.values.row_filter import RowFilter, require_rows
from streamwind.readers.values.utc_intervals import TableTimes
from streamwind.readers.values.wind_reader import WindReader


@dataclass(frozen=True)
class ParsedTable:
    """`rows` has line, station (an index into `names`), end (seconds), minutes and the wind.

    It has power too if the table does; `power_only` then holds the rows that have no speed.
    `named_by` is what gave the names: columns, the heading, or nothing but the file's own name.
    """

    rows: pd.DataFrame
    power_only: list[pd.DataFrame]
    names: list[str]
    named_by: Literal["columns", "heading", "file"]
    located: list[Station]
    spot_reports: bool
    report: ReadReport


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
        table = provider.unpack(table) if provider.unpack else pivot_parameters(table, report)
        self._table, self._labels = table, (labels := _labels(table, provider))
        require_rows(table)

        column = named_station_column(labels)
        chosen = (options.speed_column, options.direction_column, options.station_column)
        taken = {
            index for name in (*chosen, options.power_column) if name for index in table.find(name)
        }
        self._time = time = find_time(table, labels, {*taken, column}, options.time_column)
        if options.station_column:
            column = table.index(options.station_column, "--station-column")
        search = WindSearch(table, labels, provider, time.indices, column)
        self._winds = search.find(options)
        self._wide = [wind.station for wind in self._winds if wind.station]
        self._row_filter = RowFilter.of(table, report)
        self._timing = TableTimes(table, time, provider, options, report)
        if column is None and not self._wide:
            column = distinguishing_column(
                table, labels, self._timing.clock, {*time.indices, *taken}
            )
        self._station_column = None if self._wide else column
        self._reader = WindReader(table, labels, options.unit, column)

    def parse(self, with_power: bool) -> ParsedTable:
        table, timing, report = self._table, self._timing, self._report
        row_filter = self._row_filter.without_unreadable(
            np.isnan(timing.clock), "with an unreadable time", self._time.cells
        )
        stated = re.search(self._provider.station, self._heading, re.MULTILINE)
        names = [tidy_name(n) or n for n in self._wide or [stated[1] if stated else self._stem]]
        station = np.zeros(len(table.lines), np.int64)
        if (column := self._station_column) is not None:
            names, station = station_codes(table, column)
            nameless = np.array([not name for name in names])[station]
            row_filter = row_filter.without_unreadable(
                nameless, "with no station", table.cells(column)
            )
            report.note("station", f"column {quoted(table.names[column])}: {quoted(*names)}")
        elif self._wide:
            report.note("station", f"a column each, whose rows count apart: {quoted(*names)}")

        utc = timing.utc(station)
        row_filter = row_filter.without_unreadable(
            np.isnan(utc), "at a local time that does not exist", self._time.cells
        )
        end, minutes = np.zeros(len(utc), np.int64), np.zeros(len(utc))
        timed = row_filter.kept
        end[timed], minutes[timed] = timing.intervals(utc, station, timed)
        parts, power_only = [], []
        powers = self._powers() if with_power else [None] * len(self._winds)
        for number, (wind, power) in enumerate(zip(self._winds, powers, strict=True)):
            values, usable = self._reader.read(wind, row_filter)
            columns: dict[str, Any] = {"line": table.lines, "station": station + number, "end": end}
            columns["minutes"] = minutes
            if power is not None:
                columns["power"] = power
                if (windless := timed & ~usable.kept & ~np.isnan(power)).any():
                    power_only.append(_rows(columns, windless))
                    report.note("power", "rows dropped for their speed stay as records of power")
            parts.append(_rows(columns | values, usable.kept))

        located = [] if self._wide else stations_in_columns(table, self._labels, names, station)
        return ParsedTable(
            pd.concat(parts, ignore_index=True),
            power_only,
            names,
            "columns" if self._wide or column is not None else "heading" if stated else "file",
            located or stations_in_heading(table.preamble, self._provider, names),
            self._provider.reports,
            report,
        )

    def _powers(self) -> list[Floats | None]:
        """The power that goes with each set of wind columns."""
        table, provider, option = self._table, self._provider, self._options.power_column
        taken = {*self._time.indices, self._station_column}
        taken |= {i for wind in self._winds for i in (wind.speed, wind.direction, wind.gust)}
        free = [i for i in range(len(table.names)) if i not in taken]
        search = PowerSearch(table, provider, free, self._report)
        found = [search.find(option, wind.station) for wind in self._winds]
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


def _rows(columns: dict[str, Any], kept: Bools) -> pd.DataFrame:
    return pd.DataFrame({name: values[kept] for name, values in columns.items()}, copy=False)


def _labels(table: Table, provider: Provider) -> list[Label]:
    labels = []
    for index, name in enumerate(table.names):
        below = "".join(f" ({text})" for text in table.subtitles.get(index, ()) if text)
        found, plain = label(name + below), label(name)
        if name in provider.columns:
            known = label(provider.columns[name])
            found = replace(known, unit=found.unit or known.unit)
        elif plain.role not in (None, "speed", "direction", "gust"):
            found = plain
        labels.append(found)
    return labels
