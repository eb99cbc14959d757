"""The ring buffer of recent hours that models are fitted to."""

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.models.guidance import Guidance
from streamwind.network import HourReadings
from streamwind.state import State, StationMoves

SPEED, DIRECTION, GUST = range(3)


class History:
    """A preallocated hours-by-stations ring, of which each side reads its own columns.

    Windows are copies of shape (hours, stations), oldest first, ending at `hour`. Gaps and the
    time before the first hour are NaN.
    """

    def __init__(self, stations: int, capacity: int) -> None:
        self.capacity = capacity
        self.hour = 0
        self.first_hour: int | None = None
        self.ten_minute_speeds: Floats | None = None
        """Those of the newest hour. No later forecast reads them, so they are not stored."""
        self.guidance: Guidance | None = None
        """As it is known at the newest hour, if the network has any. It is not stored either."""
        self._ring = np.full((3, capacity, stations), np.nan)

    @property
    def age(self) -> int:
        """Hours from the first to the newest, both included."""
        return 0 if self.first_hour is None else self.hour - self.first_hour + 1

    def speed(self, hours: int) -> Floats:
        return self._window(SPEED, hours)

    def direction(self, hours: int) -> Floats:
        return self._window(DIRECTION, hours)

    def gust(self, hours: int) -> Floats:
        return self._window(GUST, hours)

    def append(self, readings: HourReadings) -> None:
        if self.first_hour is None:
            self.first_hour = readings.hour
        elif readings.hour <= self.hour:
            raise ValueError(f"hour {readings.hour} does not follow hour {self.hour}")
        skipped = range(max(self.hour + 1, readings.hour - self.capacity), readings.hour)
        self._ring[:, [hour % self.capacity for hour in skipped]] = np.nan
        self.hour, self.ten_minute_speeds = readings.hour, readings.ten_minute_speeds
        self._ring[:, self.hour % self.capacity] = readings.speed, readings.direction, readings.gust

    def amend(self, hour: int, station: int, speed: float, direction: float, gust: float) -> None:
        """Replace a past reading, unless its hour has left the ring."""
        if self.hour - self.capacity < hour <= self.hour:
            self._ring[:, hour % self.capacity, station] = speed, direction, gust

    def erase(self, stations: Bools, since: Floats) -> None:
        """Turn those stations' readings into gaps, each from its hour in `since` on."""
        hours = self.hour - (self.hour - np.arange(self.capacity)) % self.capacity
        self._ring[:, stations & (hours[:, None] >= since)] = np.nan

    def export_state(self) -> State:
        readings = np.stack([self._window(kind, self.capacity) for kind in range(3)])
        return {"hour": self.hour, "first_hour": self.first_hour, "readings": readings}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        self.hour, self.first_hour = state["hour"], state["first_hour"]
        stored = state["readings"][:, -self.capacity :]
        ordered = np.full_like(self._ring, np.nan)
        moves.carry(stored, ordered[:, -stored.shape[1] :])
        self._ring = np.roll(ordered, (self.hour + 1) % self.capacity, axis=1)

    def _window(self, kind: int, hours: int) -> Floats:
        if hours > self.capacity:
            raise ValueError(f"a window of {hours} hours exceeds the ring's {self.capacity}")
        end = self.hour % self.capacity + 1
        if end >= hours:
            return self._ring[kind, end - hours : end].copy()
        return np.concatenate([self._ring[kind, end - hours :], self._ring[kind, :end]])


def latest(window: Floats) -> tuple[Floats, Floats]:
    """Each station's newest value in a window and its age in hours; NaN and ∞ where it has none."""
    age = np.isfinite(window[::-1]).argmax(axis=0)
    value = window[-1 - age, np.arange(window.shape[1])]
    return value, np.where(np.isfinite(value), age, np.inf)
