"""Decides when a ten-minute interval closes. Times are in minutes, and the wall clock's in seconds.

Only records shorter than an hour take part, so an hourly network has no intervals.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from streamwind.network.readings import INTERVAL, Reading
from streamwind.state import State

GRACE_SECONDS = 60.0  # at most: a tenth of the interval, since a straggler delays every alert
LIVE_MINUTES = 30  # a station whose record is so much overdue is no longer waited for


@dataclass
class OpenInterval:
    waiting_since: float
    as_of: int = 0
    reporting: set[int] = field(default_factory=set)
    finished: set[int] = field(default_factory=set)
    """The stations whose next record will end in a later interval."""
    next_due: dict[int, float] = field(default_factory=dict)


class Intervals:
    def __init__(self, stations: int, grace_seconds: float, now: float) -> None:
        self._stations, self._grace_seconds = stations, min(grace_seconds, GRACE_SECONDS)
        self.clock: int | None = None
        """The end of the newest closed interval."""
        self.open: dict[int, OpenInterval] = {}
        self._next_due: dict[int, float] = {}
        """Where each station's next record should end, as of the closed intervals."""
        self._closed_at = now

    def is_closed(self, end: int) -> bool:
        return self.clock is not None and end <= self.clock

    def note(self, reading: Reading, now: float) -> None:
        """Take note of a record in an open hour."""
        if not reading.is_short or self.is_closed(end := reading.interval):
            return self.note_late(reading)
        interval = self.open.setdefault(end, OpenInterval(now))
        interval.as_of = max(interval.as_of, reading.end)
        interval.reporting.add(reading.station)
        _expect_next(interval.next_due, reading)
        if reading.next_end > end:
            interval.waiting_since = interval.waiting_since if interval.finished else now
            interval.finished.add(reading.station)

    def note_late(self, reading: Reading) -> None:
        if reading.is_short:
            _expect_next(self._next_due, reading)

    def overtaken(self, end: int) -> bool:
        """Whether most of the stations that send short records have reported a later interval."""
        ahead = set().union(*(later.reporting for e, later in self.open.items() if e > end))
        return bool(ahead) and 2 * len(ahead) > len(ahead | self._live(end))

    def due(self, end: int, caught_up_at: float | None, settled: bool) -> bool:
        """Whether the oldest open interval should close, by the rules for an hour."""
        if self.overtaken(end):
            return True
        if caught_up_at is None:
            return False
        interval, live = self.open[end], self._live(end)
        if len(interval.finished) == self._stations:
            return True
        awaited = {s for s in live if s in interval.reporting or self._next_due.get(s, 0) <= end}
        if awaited <= interval.finished:
            return settled
        # An interval of shorter records that breaks off midway has its remaining time first.
        start = max(interval.waiting_since + (0 if interval.finished else 60 * INTERVAL), 60 * end)
        if 2 * len(interval.reporting) < len(awaited) and self.clock is not None:
            start = max(start, self._closed_at + 60 * (end - self.clock))  # a clock may be fast
        return settled and caught_up_at >= start + self._grace_seconds

    def close(self, now: float) -> tuple[int, int]:
        """The oldest open interval's end, and that of its newest record."""
        self.clock, self._closed_at = min(self.open), now
        interval = self.open.pop(self.clock)
        self._next_due |= interval.next_due
        return self.clock, interval.as_of

    def pass_hour(self, hour: int) -> None:
        """An hour has closed, and with it those of its intervals that had no record."""
        self.clock = 60 * hour

    def forget(self, hour: int) -> None:
        for end in range(60 * hour, 60 * (hour - 1), -INTERVAL):
            self.open.pop(end, None)

    def export_state(self) -> State:
        """The open intervals are left out: noting their hours' records again rebuilds them."""
        next_due = sorted(map(list, self._next_due.items()))
        return {"clock": self.clock, "next_due": next_due, "closed_at": self._closed_at}

    def restore_state(self, state: State, moved: Mapping[int, int]) -> None:
        self.clock, self._closed_at = state["clock"], state["closed_at"]
        self._next_due = {moved[s]: end for s, end in state["next_due"] if s in moved}

    def _live(self, end: int) -> set[int]:
        if self.clock is None:  # nothing is known yet of which stations send short records
            return set(range(self._stations))
        recent = {s for s, due in self._next_due.items() if due + LIVE_MINUTES > self.clock}
        return recent | self.open[end].reporting if end in self.open else recent


def _expect_next(next_due: dict[int, float], reading: Reading) -> None:
    next_due[reading.station] = max(reading.next_end, next_due.get(reading.station, -math.inf))
