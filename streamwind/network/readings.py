"""What was measured: by one station in one record, and by a network in a closed interval."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from streamwind.arrays import Floats

INTERVAL = 10  # minutes; turbines cut out on a mean of this length, and log one
PER_HOUR = 60 // INTERVAL
SPOT = 0  # the `minutes` of a spot report

Wind = tuple[float | None, float | None, float | None]
"""Speed, direction and gust. None is a gap, because NaN is unequal to its own duplicate."""


@dataclass(frozen=True, slots=True)
class Reading:
    """One station's means over the `minutes` up to `end`, in minutes since 1970."""

    station: int
    end: int
    minutes: int
    wind: Wind
    power: float | None = None
    impossible: bool = False
    """Whether it came with a speed that cannot be wind, which has become a gap."""
    second: int | None = None
    """Its exact time, in seconds since 1970, if it states no length."""
    step: int | None = None
    """The usual seconds between its station's spot reports, once that is known."""

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Child processes are sent every record, and a dataclass's own pickling is slow."""
        return Reading, _FIELDS(self)

    def spot(self, second: int) -> "Reading":
        return replace(self, end=-(-second // 60), minutes=SPOT, second=second)

    @property
    def is_short(self) -> bool:
        """Whether it has a part in ten-minute means."""
        if self.minutes == SPOT:
            return self.step is not None and self.step <= 60 * INTERVAL
        return self.minutes < 60

    @property
    def next_end(self) -> float:
        """When its station's next record is due, in minutes."""
        if self.minutes == SPOT and self.second is not None:
            return (self.second + (self.step or 3600)) / 60
        return self.end + self.minutes

    @property
    def values(self) -> tuple[float | None, ...]:
        return *self.wind, self.power

    @property
    def hour(self) -> int:
        return -(-self.end // 60)

    @property
    def interval(self) -> int:
        """The end of the ten-minute interval in which it ends."""
        return -(-self.end // INTERVAL) * INTERVAL

    @property
    def span(self) -> tuple[int, int]:
        """The minute of its hour at which it ends (1 to 60), and its length in minutes.

        A spot report has the second of its hour, and `SPOT`.
        """
        if self.minutes == SPOT and self.second is not None:
            return self.second - 3600 * (self.hour - 1), SPOT
        return self.end - 60 * (self.hour - 1), self.minutes


_FIELDS = attrgetter(*Reading.__match_args__)


@dataclass(frozen=True)
class HourReadings:
    """Hourly means, each of shape (stations,), in m/s and degrees. NaN is a gap.

    Where there are shorter records, `ten_minute_speeds` has the hour's six means, oldest first.
    """

    hour: int
    speed: Floats
    direction: Floats
    gust: Floats
    ten_minute_speeds: Floats | None = None


@dataclass(frozen=True)
class IntervalReadings:
    """The ten-minute means up to `end`, from the stations that send records shorter than an hour.

    `as_of` is the end of its newest record: earlier than `end` where records last 15 minutes.
    """

    end: int
    as_of: int
    means: Floats
    """Speed, direction, gust and power, (4, stations). NaN is a gap."""


def gaps_as_none(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]


def hourly_records(hours: Iterable[HourReadings]) -> Iterator[Reading]:
    """The records that would give these hours."""
    for hour in hours:
        winds = zip(*map(gaps_as_none, (hour.speed, hour.direction, hour.gust)), strict=True)
        reported = np.isfinite(hour.speed)
        yield from (Reading(s, 60 * hour.hour, 60, w) for s, w in enumerate(winds) if reported[s])
