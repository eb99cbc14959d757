"""Past runs from Open-Meteo's Single Runs API, into a file for a replay."""

import gzip
import json
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np
import pandas as pd

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.fetch.client import (
    DAY,
    BadAnswer,
    Client,
    Clock,
    EmptyAnswer,
    FetchError,
    NoSuchRun,
)
from streamwind.fetch.providers import LEAD_HOURS, PROVIDERS, Position, position_of
from streamwind.fetch.settings import GuidanceSettings
from streamwind.hours import iso_second
from streamwind.network import Station
from streamwind.readers import write_clean
from streamwind.readers.diagnostics import listed
from streamwind.readers.guidance.merge import clean_table
from streamwind.readers.guidance.steps import VALUES, check_delay

# Global models start at 00, 06, 12 and 18 UTC, and regional ones then too.
RUN_EVERY_SECONDS = 6 * 3600
# The archive doesn't say when a run came out. Open-Meteo gives 4 to 6 hours for global models;
# the rest is a margin, since too short a delay would flatter a replay.
USUAL_DELAY_HOURS = 8
# Long enough for the count of the hour to clear. That of the day ends the download.
PATIENCE_SECONDS = 3700

Progress = Callable[[Iterable[int], int], Iterable[int]]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Download:
    """The runs that start from `first` to `last`, both UTC days included."""

    settings: GuidanceSettings
    stations: Sequence[Station]
    first: date
    last: date
    delay_hours: float
    out: Path

    def __post_init__(self) -> None:
        check_delay(self.delay_hours)
        if self.settings.provider != "open-meteo":
            raise InputError('only Open-Meteo has past runs; set provider = "open-meteo"')
        if self.last < self.first:
            raise InputError(f"--to {self.last} is before --from {self.first}")
        if self.out.is_dir():
            raise InputError(f"--out {self.out} is a folder; name a file")

    def run(self, clock: Clock, progress: Progress) -> int:
        """Write the file, and return how many runs it has. The same call resumes after a fault."""
        delay = round(3600 * self.delay_hours)
        start, end = (
            int(datetime.combine(d, time(), UTC).timestamp()) for d in (self.first, self.last)
        )
        runs = range(start, min(end + DAY, int(clock.now()) - delay + 1), RUN_EVERY_SECONDS)
        if not runs:
            raise InputError(f"--from {self.first}: no run of that day is available yet")
        with _writing(self.out):
            journal = _Journal(self.out.with_name(f"{self.out.name}.partial"))
        with closing(Client(self.settings, clock, PATIENCE_SECONDS)) as client:
            for run in progress(runs, len(runs)):
                self._get(run, client, journal)
        rows = self._rows(runs, journal)
        if rows.empty:
            journal.path.unlink()
            raise InputError(
                f"the archive has no run of {self.settings.model} from {self.first} to "
                f"{self.last}; it has ecmwf_ifs from 2024-03-14, and other models from later. "
                f"The model must cover the stations, and have wind at {self.settings.height} m"
            )
        if missing := sorted(set(runs) - set(rows["run_time"])):
            log.warning("not in the archive: the runs of %s", listed(map(iso_second, missing)))
        self._write(clean_table(rows.assign(available_time=rows["run_time"] + delay)))
        journal.path.unlink()
        return len(runs) - len(missing)

    def _get(self, run: int, client: Client, journal: "_Journal") -> None:
        provider, archived = PROVIDERS[self.settings.provider], True
        for position, station in {position_of(s): s.id for s in self.stations}.items():
            if (key := self._key(run, position)) in journal.steps:
                continue
            steps: list[Any] = []
            try:
                if archived:
                    reply = client.get(provider.url(self.settings, position, run))
                    table = provider.read(self.settings, reply.document)[1]
                    ahead = table["time"].between(run, run + 3600 * LEAD_HOURS)
                    steps = table[ahead].to_numpy().tolist()
            except NoSuchRun:
                archived = False
            except EmptyAnswer:
                pass  # some archived runs are all null
            except FetchError as error:
                place = f"station {station!r}, " * isinstance(error, BadAnswer)
                raise InputError(
                    f"{place}run {iso_second(run)}: {error}. The same command resumes from "
                    f"{journal.path}"
                ) from None
            with _writing(journal.path):
                journal.add(key, steps)

    def _key(self, run: int, position: Position) -> str:
        return f"{self.settings.model} {self.settings.height} {position} {run}"

    def _rows(self, runs: range, journal: "_Journal") -> pd.DataFrame:
        parts = [
            pd.DataFrame(steps, columns=["time", *VALUES]).assign(run_time=run, station=station.id)
            for run in runs
            for station in self.stations
            if len(steps := journal.steps[self._key(run, position_of(station))])
        ]
        return pd.concat(parts) if parts else pd.DataFrame()

    def _write(self, table: pd.DataFrame) -> None:
        new = self.out.with_name(f"{self.out.name}.new")
        with _writing(self.out):
            with (gzip.open if self.out.suffix == ".gz" else open)(new, "wb") as file:
                write_clean(table, cast(BinaryIO, file))
            new.replace(self.out)


class _Journal:
    """Each answer's steps, a line at a time. A line that a crash cut short is asked for again."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.steps: dict[str, Floats] = {}
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        with path.open("rb") as file:
            for line in file:
                with suppress(ValueError, TypeError):
                    key, steps = json.loads(line)
                    self.steps[key] = np.array(steps, dtype=float)

    def add(self, key: str, steps: list[Any]) -> None:
        with self.path.open("a", encoding="utf-8") as file:
            file.write(f"\n{json.dumps([key, steps])}")
        self.steps[key] = np.array(steps, dtype=float)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
