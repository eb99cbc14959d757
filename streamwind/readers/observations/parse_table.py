"""One table, read into records of wind in UTC and m/s. Each row is kept or accounted for."""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from streamwind.network import Station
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
from streamwind.readers.values.row_filter import RowFilter, require_rows
from streamwind.readers.values.utc_intervals import TableTimes
from streamwind.readers.values.wind_reader import WindReader


@dataclass(frozen=True)
class ParsedTable:
    """`rows` has line, station (an index into `names`), end (seconds), minutes and the wind.

    `named_by` is what gave the names: columns, the heading, or nothing but the file's own name.
    """

    rows: pd.DataFrame
    names: list[str]
    named_by: Literal["columns", "heading", "file"]
    located: list[Station]
    spot_reports: bool
    report: ReadReport


def parse_table(table: Table, stem: str, place: str, options: ReadOptions) -> ParsedTable:
    return _Parser(table, stem, place, options).parse()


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
        taken = {index for name in chosen if name for index in table.find(name)}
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

    def parse(self) -> ParsedTable:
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
        end[timed], minutes[timed] = timing.intervals(utc[timed], station[timed])
        parts = []
        for number, wind in enumerate(self._winds):
            values, usable = self._reader.read(wind, row_filter)
            columns: dict[str, Any] = {"line": table.lines, "station": station + number, "end": end}
            columns |= {"minutes": minutes, **values}
            parts.append(pd.DataFrame({k: v[usable.kept] for k, v in columns.items()}, copy=False))

        located = [] if self._wide else stations_in_columns(table, self._labels, names, station)
        return ParsedTable(
            pd.concat(parts, ignore_index=True),
            names,
            "columns" if self._wide or column is not None else "heading" if stated else "file",
            located or stations_in_heading(table.preamble, self._provider, names),
            self._provider.reports,
            report,
        )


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
