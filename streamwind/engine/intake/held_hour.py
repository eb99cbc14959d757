"""What the intake holds: the records of one hour, as they arrived."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from streamwind.arrays import Floats
from streamwind.network.averaging import average_hours
from streamwind.state import State

PEAK_MINUTES = 10  # turbines cut out on a mean of this length

Wind = tuple[float | None, float | None, float | None]
"""Speed, direction and gust. None is a gap, because NaN is unequal to its own duplicate."""

Interval = tuple[int, int]
"""The minute of its hour at which a record ends (1 to 60), and its length in minutes."""


@dataclass(frozen=True)
class Reading:
    """One station's mean wind over the `minutes` up to `end`, in minutes since 1970."""

    station: int
    end: int
    minutes: int
    wind: Wind
    impossible: bool = False
    """Whether it came with a speed that cannot be wind, which has become a gap."""

    @property
    def hour(self) -> int:
        return -(-self.end // 60)

    @property
    def interval(self) -> Interval:
        return self.end - 60 * (self.hour - 1), self.minutes


@dataclass
class HeldHour:
    records: dict[int, dict[Interval, Wind]] = field(default_factory=dict)
    """By station."""
    waiting_since: float = 0.0
    """The wall-clock time from which its grace runs."""
    contradicted: bool = False
    """Whether the network has gone on reporting earlier hours since these records came."""
    origins: list[State] = field(default_factory=list)
    """Where the records came from, kept while all are one station's and may yet prove strays."""

    def finished(self) -> set[int]:
        """The stations that have reported the hour's last interval."""
        return {s for s, records in self.records.items() if any(end == 60 for end, _ in records)}

    def peaks(self) -> dict[int, float]:
        """Each station's highest mean over 10 to 30 minutes, in the order of the stations."""
        means = [(s, mean) for s, records in self.records.items() for mean in _short_means(records)]
        return dict(sorted(means))

    def average(self, stations: int) -> Floats:
        """Speed, direction and gust, (3, stations). Of mixed lengths, the longest records count."""
        rows = []
        for station, records in self.records.items():
            longest = max(minutes for _, minutes in records)
            rows += [(station, longest, *records[i]) for i in sorted(records) if i[1] == longest]
        column, *values = np.array(rows, dtype=float).T
        hourly = average_hours(column.astype(np.int64), *values)
        wind = np.full((3, stations), np.nan)
        wind[:, : len(hourly.speed)] = hourly.speed, hourly.direction, hourly.gust
        return wind

    def export_state(self) -> State:
        return {
            "records": [
                [station, *interval, *wind]
                for station, records in self.records.items()
                for interval, wind in records.items()
            ],
            "waiting_since": self.waiting_since,
            "contradicted": self.contradicted,
            "origins": list(self.origins),
        }

    @classmethod
    def restored(cls, state: State, moved: Mapping[int, int]) -> "HeldHour":
        held = cls({}, state["waiting_since"], state["contradicted"], list(state["origins"]))
        for station, end, minutes, speed, direction, gust in state["records"]:
            if station in moved:
                held.records.setdefault(moved[station], {})[end, minutes] = speed, direction, gust
        return held


def _short_means(records: Mapping[Interval, Wind]) -> Iterator[float]:
    """The mean of each run of records that just covers PEAK_MINUTES."""
    speeds = {interval: wind[0] for interval, wind in records.items() if wind[0] is not None}
    for end, minutes in speeds:
        run = [(end - back, minutes) for back in range(0, PEAK_MINUTES, minutes)]
        if minutes < 60 and all(interval in speeds for interval in run):
            yield sum(speeds[interval] for interval in run) / len(run)
