"""What each kind of guidance file is read into, and when its runs became available."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.network.runs import LONGEST_LEAD_HOURS
from streamwind.readers.diagnostics import ReadReport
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

    def available(self, run_time: Floats, report: ReadReport, lack: str) -> Floats:
        """When runs were available, for a file that doesn't say. `lack` is what it is without."""
        if self.delay_hours is None:
            raise InputError(
                f"{lack}; give --guidance-delay HOURS, the time from a run's start until you "
                "could have had it. Too short a delay would let forecasts see the future"
            )
        report.note("available", f"{self.delay_hours:g} h after the run's time (--guidance-delay)")
        return run_time + round(3600 * self.delay_hours)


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


def wind_of_components(east: Floats, north: Floats) -> tuple[Floats, Floats]:
    """The speed, and the direction that the wind comes from; a calm has none.

    >>> wind_of_components(np.array([3.0]), np.array([0.0]))
    (array([3.]), array([270.]))
    """
    speed = np.hypot(east, north)
    return speed, np.where(speed > 0, np.degrees(np.arctan2(-east, -north)) % 360, np.nan)
