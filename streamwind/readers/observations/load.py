"""Reading files, folders and frames of observations."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import pandas as pd

from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers.columns.find_header import find_series_header
from streamwind.readers.diagnostics import NoWindError, ReadReport, errors_in, quoted
from streamwind.readers.files.archives import UnpackedFile, unpacked_files
from streamwind.readers.files.file_types import read_tables
from streamwind.readers.files.table import frame_table
from streamwind.readers.observations.merge import SHORT_HOUR, MergedRows, hourly_table, merge_rows
from streamwind.readers.observations.parse_table import ParsedTable, parse_table
from streamwind.readers.observations.resample import stream_records
from streamwind.readers.observations.stray_dates import warn_of_stray_dates
from streamwind.readers.options import ReadOptions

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
    files = _name_stations(files, options.station)
    merged, reports = merge_rows(files), [file.report for file in files]
    table = hourly_table(merged, files)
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
        _renamed(parsed, title) if len(found) > 1 and parsed.named_by == "file" else parsed
        for title, parsed in found.items()
    ]


def _skipped(place: str, error: NoWindError) -> ReadReport:
    return ReadReport(place, {"skipped": str(error).removeprefix(f"{place}: ")})


def _name_stations(files: list[ParsedTable], given: str | None) -> list[ParsedTable]:
    """--station is for files that name none. It renames one only if no two are merged by that."""
    single = [file for file in files if file.named_by != "columns"]
    stated = {file.names[0] if file.named_by == "heading" else None for file in single}
    named = []
    for file in files:
        if file.named_by == "columns":
            if given:
                file.report.note("station", "--station is not needed")
        elif given and (file.named_by == "file" or len(stated) == 1):
            file = _renamed(file, given)
            file.report.note("station", f"{quoted(given)} (--station)")
        else:
            source = (
                "by the file"
                if file.named_by == "heading"
                else "by default; --station sets another"
            )
            file.report.note("station", f"{quoted(file.names[0])} ({source})")
        named.append(file)
    return named


def _renamed(file: ParsedTable, name: str) -> ParsedTable:
    return replace(file, names=[name], located=[replace(s, id=name) for s in file.located[:1]])
