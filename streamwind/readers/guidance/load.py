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
from streamwind.readers.columns.find_header import find_series_header
from streamwind.readers.diagnostics import NoWindError, ReadReport, errors_in, quoted
from streamwind.readers.files.archives import UnpackedFile, unpacked_files
from streamwind.readers.files.file_types import read_tables
from streamwind.readers.guidance.merge import merge_steps
from streamwind.readers.guidance.steps import TIMES, VALUES, Request, Steps
from streamwind.readers.guidance.tables import read_table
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
    paths: Iterable[Path],
    stations: Sequence[Station] | None = None,
    delay_hours: float | None = None,
    options: ReadOptions = _DEFAULTS,
) -> Guidance:
    """The runs at `stations`, or with None at all that the files name.

    `delay_hours` is for files that don't say when a run was available. `options` describe these
    files, so never pass those that were given for observations: their unit is not the model's.
    """
    request = Request(stations, delay_hours, options)
    parts: list[Steps] = []
    skipped: list[ReadReport] = []
    for path in paths:
        found = False
        for source in unpacked_files(Path(path)):
            try:
                with errors_in(source.place):
                    parts += _read_source(source, request, skipped)
                found = True
            except NoWindError as error:
                if source.named:
                    raise
                cause = str(error).removeprefix(f"{source.place}: ")
                skipped.append(ReadReport(source.place, {"skipped": cause}))
        if not found:
            causes = [f"\n{each.place}: {each.facts['skipped']}" for each in skipped[-5:]]
            raise InputError(f"{path} holds no guidance{''.join(causes)}")
    if not parts:
        raise InputError("no files of guidance were given")
    table = merge_steps(parts, stations)
    reports = (*{id(part.report): part.report for part in parts}.values(), *skipped)
    if table.empty:
        raise InputError("\n".join(["the guidance has no usable step", *reports[0].lines()]))
    return Guidance(table, reports)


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


def _read_source(source: UnpackedFile, request: Request, skipped: list[ReadReport]) -> list[Steps]:
    """A workbook's sheets are like a folder's files: those without wind are passed over."""
    given = request.options
    names = (given.speed_column, given.direction_column, given.time_column, given.station_column)
    expected = [*TIMES, *filter(None, names)]
    sheets = read_tables(source, partial(find_series_header, expected=expected), expected)
    parts = []
    for title, table in sheets.items():
        report = ReadReport(f"{source.place}, sheet {quoted(title)}" if title else source.place)
        try:
            parts += read_table(table, title if len(sheets) > 1 else source.stem, report, request)
        except NoWindError as error:
            if len(sheets) == 1:
                raise
            skipped.append(ReadReport(report.place, {"skipped": str(error)}))
    if not parts:
        raise NoWindError("no sheet holds runs, with the columns run_time, time and speed")
    return parts
