"""Reading files, folders and frames of observations."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

import pandas as pd
import pyarrow as pa

from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers.diagnostics import (
    NoWindError,
    ReadReport,
    assumptions_of,
    errors_in,
    quoted,
)
from streamwind.readers.files.archives import UnpackedFile, unpacked_files
from streamwind.readers.files.file_types import read_tables
from streamwind.readers.files.table import frame_table
from streamwind.readers.headers.find_header import find_series_header
from streamwind.readers.observations.merge import SHORT_HOUR, MergedRows, hourly_table, merge_rows
from streamwind.readers.observations.parse_table import ParsedTable, parse_table
from streamwind.readers.observations.resample import stream_records
from streamwind.readers.observations.station_names import name_stations, renamed
from streamwind.readers.observations.stray_dates import warn_of_stray_dates
from streamwind.readers.options import ReadOptions
from streamwind.readers.values.identifiers import lookalike_warning

_DEFAULTS = ReadOptions()


@dataclass(frozen=True)
class Observations:
    """`table` has time (the hour's end, UTC), station, speed, direction and gust, in time order.

    An hour without a speed has no row. `stations` are those whose coordinates the files carry.
    """

    table: pd.DataFrame
    stations: tuple[Station, ...]
    reports: tuple[ReadReport, ...]
    _merged: MergedRows = field(repr=False)

    @property
    def assumptions(self) -> list[str]:
        """What reading took for granted or warned of, and that could change an answer."""
        return assumptions_of(self.reports)

    @cached_property
    def records(self) -> pd.DataFrame:
        """time (the interval's end), station, minutes, speed, direction, gust and power (kW).

        In order of time and station, without repeats. `minutes` divides 60, and the time ends
        such an interval of the UTC hour. A row has a speed, a power or both, and is here even if
        its hour has too few minutes for `table`.
        """
        return stream_records(self._merged)


def read_observations(
    paths: Iterable[Path], options: ReadOptions = _DEFAULTS, *, hours_only: bool = False
) -> Observations:
    """With `hours_only`, power is not looked for, and the reports speak of `table` alone."""
    files: list[ParsedTable] = []
    skipped: list[ReadReport] = []
    for path in paths:
        before, causes = len(files), []
        for source in unpacked_files(Path(path)):
            try:
                files += _read_source(source, options, skipped, with_power=not hours_only)
            except NoWindError as error:
                if source.named:
                    raise
                causes.append(str(error))
                skipped.append(_skipped(source.place, error))
        if len(files) == before:
            raise InputError(
                f"{path} holds no observations" + "".join(f"\n{c}" for c in causes[:5])
            )
    if not files:
        raise InputError("no files of observations were given")
    return _merge(files, options, skipped, hours_only)


def read_frame(frame: pd.DataFrame, options: ReadOptions = _DEFAULTS) -> Observations:
    """A pandas frame, by the rules for files. Its lines are its rows, counted from 1."""
    with errors_in(place := "the frame"):
        parsed = parse_table(frame_table("pandas", frame), "station", place, options)
    return _merge([parsed], options, [], hours_only=False)


def _merge(
    files: list[ParsedTable], options: ReadOptions, skipped: list[ReadReport], hours_only: bool
) -> Observations:
    pa.default_memory_pool().release_unused()  # the tables' text, which NumPy cannot reuse
    files = name_stations(files, options.station)
    merged, reports = merge_rows(files), [file.report for file in files]
    table = hourly_table(merged, files)
    if warning := lookalike_warning(merged.names):
        reports[0].warn(warning)
    if not hours_only:
        warn_of_stray_dates(merged, reports)
        for report in reports:
            if SHORT_HOUR in report.dropped:
                report.note("records", "those of a short hour are dropped only from the hours")
    located = {station.id: station for file in files for station in file.located}
    return Observations(table, tuple(located.values()), (*reports, *skipped), merged)


def _read_source(
    source: UnpackedFile, options: ReadOptions, skipped: list[ReadReport], with_power: bool
) -> list[ParsedTable]:
    """A workbook's sheets are like a folder's files: those without wind are passed over."""
    given = (options.speed_column, options.direction_column, options.time_column)
    expected = [name for name in (*given, options.station_column, options.power_column) if name]
    with errors_in(source.place):
        sheets = read_tables(source, partial(find_series_header, expected=expected), expected)
    source.release()
    found, errors = {}, {}
    for title, table in sheets.items():
        place = f"{source.place}, sheet {quoted(title)}" if title else source.place
        try:
            with errors_in(place):
                found[title] = parse_table(table, source.stem, place, options, with_power)
        except NoWindError as error:
            errors[place] = error
    if not found:
        raise next(iter(errors.values()))
    skipped += [_skipped(place, error) for place, error in errors.items()]
    return [
        renamed(parsed, title) if len(found) > 1 and parsed.named_by == "file" else parsed
        for title, parsed in found.items()
    ]


def _skipped(place: str, error: NoWindError) -> ReadReport:
    return ReadReport(place, {"skipped": str(error).removeprefix(f"{place}: ")})
