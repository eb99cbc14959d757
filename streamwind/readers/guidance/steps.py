"""What each kind of guidance file is read into, and when its runs became available."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.network.runs import LONGEST_LEAD_HOURS
from streamwind.network.units import wind_of_components
from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.options import ReadOptions

TIMES = ("run_time", "available_time", "time")
VALUES = ("speed", "direction", "gust", "spread")
COLUMNS = (*TIMES, "station", *VALUES)


@dataclass(frozen=True)
class Request:
    """What the user has said about the files: for which stations, how late, and how to read."""

    stations: Sequence[Station] | None
    delay_hours: float | None
    options: ReadOptions

    def __post_init__(self) -> None:
        check_delay(self.delay_hours)

    def only_station(self) -> str | None:
        """The station that a file which names none must be about, if there is but one."""
        listed = [station.id for station in self.stations or ()]
        return self.options.station or (listed[0] if len(listed) == 1 else None)

    def placed_stations(self) -> Sequence[Station]:
        """A lone station whose position nobody gave stands at 0, 0, and is not among them."""
        stations = self.stations or ()
        unplaced = len(stations) == 1 and stations[0].latitude == stations[0].longitude == 0
        return () if unplaced else stations

    def delay_seconds(self, report: ReadReport, lack: str) -> int:
        """For a file that doesn't say when its runs were available. `lack` words that."""
        if self.delay_hours is None:
            raise InputError(
                f"{lack}; give --guidance-delay HOURS, the time from a run's start until you "
                "could have had it. Too short a delay would let forecasts see the future"
            )
        report.note("available", f"{self.delay_hours:g} h after the run's time (--guidance-delay)")
        return round(3600 * self.delay_hours)


@dataclass(frozen=True)
class Steps:
    """`rows` has `COLUMNS`, with times in seconds since 1970, and each row's `line`."""

    rows: pd.DataFrame
    report: ReadReport

    @classmethod
    def of(cls, report: ReadReport, **columns: Any) -> "Steps":
        """Values that are left out are NaN, and rows without lines are counted from 1."""
        absent = {"line": np.arange(1, len(columns["time"]) + 1)} | dict.fromkeys(VALUES, np.nan)
        return cls(pd.DataFrame(absent | columns), report)


def check_delay(hours: float | None) -> None:
    if hours is not None and not 0 <= hours <= LONGEST_LEAD_HOURS:
        raise InputError(
            f"--guidance-delay must be from 0 to {LONGEST_LEAD_HOURS} hours, not {hours:g}"
        )


@contextmanager
def malformed(provider: str) -> Iterator[None]:
    """Around the reading of a provider's answer, which may lack any part or have another type."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        fault = f"it has no {error}" if isinstance(error, KeyError) else quoted(str(error))
        raise InputError(f"it is not an answer as {provider} gives them: {fault}") from None


def pool_members(members: pd.DataFrame, step: list[str]) -> pd.DataFrame:
    """An ensemble's mean speed, gust and wind vector, and the standard deviation of its speeds."""
    members = members.reindex(columns=[*step, "speed", "direction", "gust"])
    towards = np.radians(members["direction"] + 180)
    vectors = {"u": members["speed"] * np.sin(towards), "v": members["speed"] * np.cos(towards)}
    groups = members.assign(**vectors).groupby(step)
    mean = groups.mean()
    _, direction = wind_of_components(mean.pop("u").to_numpy(), mean.pop("v").to_numpy())
    return mean.assign(direction=direction, spread=groups["speed"].std()).reset_index()
