"""Reading files and folders of guidance, whose kinds are told by their content."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from streamwind.errors import InputError
from streamwind.network import Run, Station
from streamwind.network.runs import LONGEST_LEAD_HOURS, MOST_STEPS
from streamwind.readers.diagnostics import NoWindError, ReadReport, errors_in, quoted
from streamwind.readers.files.archives import UnpackedFile, unpacked_files
from streamwind.readers.files.file_types import read_tables
from streamwind.readers.files.table import frame_table
from streamwind.readers.guidance.answers import answers_in_json, answers_in_table
from streamwind.readers.guidance.fields import Field, steps_of_fields
from streamwind.readers.guidance.grib import grib_fields, is_grib
from streamwind.readers.guidance.interpolation import Stencil
from streamwind.readers.guidance.merge import merge_steps
from streamwind.readers.guidance.netcdf import is_netcdf, netcdf_fields
from streamwind.readers.guidance.open_meteo import is_open_meteo_table
from streamwind.readers.guidance.points import SavedAnswer, steps_at_stations
from streamwind.readers.guidance.steps import TIMES, VALUES, Request, Steps
from streamwind.readers.guidance.tables import read_table
from streamwind.readers.headers.find_header import find_series_header
from streamwind.readers.options import ReadOptions

_DEFAULTS = ReadOptions()


@dataclass(frozen=True)
class Guidance:
    """`table` has run_time, available_time, time (UTC), station, speed, direction, gust, spread.

    It is sorted by available_time, run_time, station and time. Every row has a speed, a step of
    a run stands once, and all steps of a station's run share their available_time.
    """

    table: pd.DataFrame
    reports: tuple[ReadReport, ...]


def read_guidance(
    paths: Iterable[Path | pd.DataFrame],
    stations: Sequence[Station] | None = None,
    delay_hours: float | None = None,
    options: ReadOptions = _DEFAULTS,
) -> Guidance:
    """The runs at `stations`, or with None at all that the files name.

    `delay_hours` is for files that don't say when a run was available. `options` describe these
    files, so never pass those that were given for observations: their unit is not the model's.
    """
    reader = _Reader(Request(stations, delay_hours, options))
    for path in paths:
        if isinstance(path, pd.DataFrame):
            reader.read_frame(path)
        else:
            reader.read_path(Path(path))
    table = merge_steps(reader.steps(), stations)
    if table.empty:
        raise InputError("\n".join(["the guidance has no usable step", *reader.reports[0].lines()]))
    return Guidance(table, (*reader.reports, *reader.skipped))


def runs_of(table: pd.DataFrame) -> Iterator[Run]:
    """The runs of a `Guidance.table`, in the order in which they became available.

    Each is cut to what a record holds, so that a replay and the service see the same.
    """
    table = table[table["time"] - table["run_time"] <= pd.Timedelta(hours=LONGEST_LEAD_HOURS)]
    run_time, available, times = (
        table[name].to_numpy("datetime64[s]").astype(np.int64) for name in TIMES
    )
    codes, stations = pd.factorize(table["station"])
    values = [table[name].to_numpy(float) for name in VALUES]
    changes = np.diff([run_time, available, codes], prepend=-1).any(axis=0)
    bounds = [*np.flatnonzero(changes).tolist(), len(table)]
    for first, end in pairwise(bounds):
        steps = (column[first:end][:MOST_STEPS] for column in (times, *values))
        yield Run(stations[codes[first]], int(run_time[first]), int(available[first]), *steps)


class _Reader:
    """Gathers all files first, since the nearest answer or a wind's other half may be in any."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._parts: list[Steps] = []
        self._answers: list[SavedAnswer] = []
        self._fields: list[Field] = []
        self._grids: dict[str, Stencil] = {}
        self.reports: list[ReadReport] = []
        self.skipped: list[ReadReport] = []

    def read_path(self, path: Path) -> None:
        found, causes = False, []
        for source in unpacked_files(path):
            try:
                with errors_in(source.place):
                    self._read(source)
                found = True
            except NoWindError as error:
                if source.named:
                    raise
                causes.append(f"\n{error}")
                self._skip(source.place, error)
        if not found:
            raise InputError(f"{path} holds no guidance{''.join(causes[:5])}")

    def read_frame(self, frame: pd.DataFrame) -> None:
        with errors_in(place := "the guidance frame"):
            table = frame_table("pandas", frame)
            self._parts += read_table(table, "station", ReadReport(place), self._request)

    def steps(self) -> list[Steps]:
        parts = list(self._parts)
        if self._answers:
            parts += steps_at_stations(self._answers, self._request)
        if self._fields:
            parts.append(steps_of_fields(self._fields, self._request))
        if not parts:
            raise InputError("no files of guidance were given")
        reports = [part.report for part in parts] + [saved.report for saved in self._answers]
        self.reports = list({id(report): report for report in reports}.values())
        return parts

    def _read(self, source: UnpackedFile) -> None:
        if is_grib(source.data):
            self._fields += grib_fields(source, self._request, self._grids)
        elif is_netcdf(source.data):
            self._fields += netcdf_fields(source, self._request)
        elif answers := answers_in_json(source, self._request):
            self._answers += answers
        else:
            self._read_sheets(source)

    def _read_sheets(self, source: UnpackedFile) -> None:
        """A workbook's sheets are like a folder's files: those without wind are passed over."""
        request, given = self._request, self._request.options
        names = (
            given.speed_column,
            given.direction_column,
            given.time_column,
            given.station_column,
        )
        expected = [*TIMES, *filter(None, names)]
        sheets = read_tables(source, partial(find_series_header, expected=expected), expected)
        errors = {}
        for title, table in sheets.items():
            report = ReadReport(f"{source.place}, sheet {quoted(title)}" if title else source.place)
            name = title if len(sheets) > 1 else source.stem
            try:
                if is_open_meteo_table(table):
                    self._answers += answers_in_table(table, name, report, request)
                else:
                    self._parts += read_table(table, name, report, request)
            except NoWindError as error:
                errors[report.place] = error
        if len(errors) == len(sheets):
            raise next(iter(errors.values()))
        for place, cause in errors.items():
            self._skip(place, cause)

    def _skip(self, place: str, error: NoWindError) -> None:
        self.skipped.append(ReadReport(place, {"skipped": str(error).removeprefix(f"{place}: ")}))
