"""Decides when each of a network's hours closes, and which of its intervals may.

The intake reads no clock: callers pass the wall-clock time, in seconds since 1970.
"""

import math
from enum import StrEnum

import numpy as np

from streamwind.engine.intake.buffer import REMEMBERED_HOURS, Buffer
from streamwind.engine.intake.held_hour import HeldHour
from streamwind.engine.intake.intervals import Intervals
from streamwind.network import HourReadings
from streamwind.network.readings import SPOT, IntervalReadings, Reading
from streamwind.state import State, StationMoves

LIVE_HOURS = 3  # a station that has missed this many is no longer waited for
MAX_OPEN_HOURS = 336  # two weeks, which bounds memory and state
STRAY_HOURS = 24  # one station's leap beyond this is put down to its clock
AMENDABLE_HOURS = 168  # a week, which covers the SPDE model's window
# A station that returns from silence is seldom the first of its hour: give it a moment.
SETTLE_SECONDS = 0.35
HISTORY_HOURS = 30 * 24  # a feed further behind the wall clock than this is history played back
LATE_FEED_PAUSE = 2  # hours; it has then missed a delivery


class Outcome(StrEnum):
    ACCEPTED = "accepted"
    DUPLICATE = "duplicate"
    CORRECTED = "corrected"
    LATE = "late"


class Intake:
    def __init__(self, stations: int, grace_seconds: float, now: float) -> None:
        self.stations, self.grace_seconds = stations, grace_seconds
        self.clock: int | None = None
        """The newest closed hour."""
        self.watermark = -math.inf
        """Where the caller knows it: the minute up to which every record has been taken in."""
        self.buffer = Buffer(stations)
        self.intervals = Intervals(stations, grace_seconds, now)
        self._missed = [0] * stations
        self._runs_late = False
        self._closed_at = self._heard_at = self._finished_at = now

    @property
    def open(self) -> dict[int, HeldHour]:
        return self.buffer.open

    def accept(self, reading: Reading, now: float, origin: State) -> Outcome:
        """Take a reading in. `origin` comes back from `evict_strays` if it proves to be one."""
        if reading.minutes == SPOT:
            for sample in self.buffer.take_back_first_samples(reading):
                self.accept(sample, now, origin)
        late = self.clock is not None and reading.hour <= self.clock
        return self._accept_late(reading) if late else self._accept_open(reading, now, origin)

    def due(self, caught_up_at: float | None = None) -> bool:
        """Whether the oldest open hour should close.

        `caught_up_at` is a time by which every reading had been taken in. Without one, only later
        hours close an hour, so a backlog in time order gives the same hours however it is split.
        """
        if not self.open:
            return False
        hour = min(self.open)
        if self.watermark > -math.inf:
            return 60 * hour <= self.watermark
        if self.overtaken(hour) or (len(self.open) > MAX_OPEN_HOURS and not self._strays()):
            return True
        if caught_up_at is None:
            return False
        held, live = self.open[hour], self._live()
        finished = set(held.finished())
        if len(finished) == self.stations:
            return True
        if live <= finished:
            return not self.settling(caught_up_at)
        # An hour of 10-minute records that breaks off midway has its remaining time first.
        start = max(held.waiting_since + (0 if finished else 3600), hour * 3600)
        waited = caught_up_at >= start + max(self.grace_seconds, SETTLE_SECONDS)
        return waited and self._credible(hour, caught_up_at)

    def interval_due(self, caught_up_at: float | None = None) -> bool:
        """Whether the oldest open hour's oldest interval should close. It precedes its hour."""
        if not self.intervals.open:
            return False
        end, hour = min(self.intervals.open), min(self.open)
        if end > 60 * hour:
            return False
        if self.watermark > -math.inf:
            return end <= self.watermark
        settled = caught_up_at is not None and not self.settling(caught_up_at)
        follows = self.clock is None or hour == self.clock + 1 or self.overtaken(hour - 1)
        if follows or (caught_up_at is not None and hour in self.current_hours(caught_up_at)):
            return self.intervals.due(end, caught_up_at, settled) or self.due(caught_up_at)
        return self.due(caught_up_at)

    def close_interval(self, now: float) -> IntervalReadings:
        end, as_of = self.intervals.close(now)
        return IntervalReadings(end, as_of, self.buffer.interval_means(end))

    def finished_means(self, end: int) -> IntervalReadings:
        """An open interval, with only the stations that have finished it."""
        interval = self.intervals.open[end]
        finished = np.isin(np.arange(self.stations), list(interval.finished))
        means = np.where(finished, self.buffer.interval_means(end), np.nan)
        return IntervalReadings(end, interval.as_of, means)

    def overtaken(self, hour: int) -> bool:
        """Whether most live stations have reported a later hour."""
        ahead = self._reporting(after=hour)
        return bool(ahead) and 2 * len(ahead) > len(self._live())

    def settling(self, now: float) -> bool:
        """Whether a station has only just finished an interval, so that others may be under way."""
        return bool(self.open) and 0 <= now - self._finished_at < SETTLE_SECONDS

    def current_hours(self, now: float) -> list[int]:
        """The open hours that are believable enough to raise an alert before they close."""
        hours = sorted(self.open)
        if not hours:
            return []
        reach = 2 + (hours[0] if self.clock is None else self.clock)
        return [h for h in hours if h <= reach or h > now / 3600 - 1 or self.overtaken(h - 1)]

    def close(self, now: float) -> HourReadings:
        hour = min(self.open)
        held = self.buffer.close(hour)
        passed = 1 if self.clock is None else hour - self.clock
        self._missed = [0 if s in held.records else n + passed for s, n in enumerate(self._missed)]
        self.clock, self._closed_at = hour, now
        self.intervals.pass_hour(hour)
        return HourReadings(hour, *held.average(self.stations))

    def evict_strays(self) -> list[State]:
        """Give up one station's far-off hours once the rest contradict them, or to make room."""
        strays = self._strays()
        evicted = [hour for hour in strays if self.open[hour].contradicted]
        if not evicted and len(self.open) > MAX_OPEN_HOURS:
            evicted = strays[:1]
        for hour in evicted:
            self.intervals.forget(hour)
        return [origin for hour in evicted for origin in self.open.pop(hour).origins]

    def silent(self, now: float) -> bool:
        """Whether the whole network has missed three hours by the wall clock, and is still quiet.

        History is always behind the wall clock, and so is a feed that has come back late before.
        Those must also have paused for longer than they do between hours.
        """
        quiet = (now - self._heard_at - self.grace_seconds) / 3600
        behind = quiet if self.clock is None else self._hours_behind(now)
        pause = LATE_FEED_PAUSE if self._runs_late else 1 if behind > HISTORY_HOURS else 0
        return behind > LIVE_HOURS and quiet > pause

    def export_state(self) -> State:
        return self.buffer.export_state() | {
            "clock": self.clock,
            "intervals": self.intervals.export_state(),
            "missed": list(self._missed),
            "closed_at": self._closed_at,
            "heard_at": self._heard_at,
            "runs_late": self._runs_late,
        }

    def restore_state(self, state: State, moves: StationMoves) -> None:
        moved = moves.moved
        self.clock = state["clock"]
        self.buffer.restore_state(state, moved)
        for source, target in moved.items():
            self._missed[target] = state["missed"][source]
        self._closed_at, self._heard_at = state["closed_at"], state["heard_at"]
        self._runs_late = state.get("runs_late", False)
        self.intervals.restore_state(state["intervals"], moved)
        for hour, held in self.open.items():
            for reading in held.readings(hour):
                self.intervals.note(reading, self._heard_at)

    def _accept_open(self, reading: Reading, now: float, origin: State) -> Outcome:
        own_hour = reading.hour
        if own_hour not in self.open:
            self.open[own_hour] = HeldHour(waiting_since=now)
        held = self.open[own_hour]
        begins_grace = reading.next_end > 60 * own_hour and not held.any_finished()
        reading, before = self.buffer.hold(reading)
        if before == reading.values:
            return Outcome.DUPLICATE
        if held.contradicted or begins_grace:
            held.waiting_since, held.contradicted = now, False
        # At most an hour's worth of origins, however often a stray is corrected.
        held.origins = [*held.origins[-59:], origin] if len(held.records) == 1 else []
        if self.clock is not None and now > self._heard_at + self.grace_seconds:
            self._runs_late = self._hours_behind(now) > LIVE_HOURS
        self._heard_at = now
        if before is not None:
            return Outcome.CORRECTED
        self.intervals.note(reading, now)
        if reading.next_end > reading.interval:
            self._finished_at = now
        for hour, later in self.open.items():
            far = hour > own_hour + STRAY_HOURS
            if hour > own_hour and (far or reading.station not in later.records):
                later.contradicted = True
        return Outcome.ACCEPTED

    def _accept_late(self, reading: Reading) -> Outcome:
        assert self.clock is not None
        age = self.clock - reading.hour
        before = None
        if age < REMEMBERED_HOURS:
            reading, before = self.buffer.hold(reading, closed=True)
            if before == reading.values:
                return Outcome.DUPLICATE
        elif age >= AMENDABLE_HOURS or reading.minutes < 60:
            return Outcome.LATE  # out of the models' reach, or the rest of its hour is forgotten
        self.intervals.note_late(reading)
        self._missed[reading.station] = min(self._missed[reading.station], age)
        self.buffer.amend(
            reading.hour, reading.station, None if age < REMEMBERED_HOURS else reading
        )
        return Outcome.LATE if before is None else Outcome.CORRECTED

    def _hours_behind(self, now: float) -> float:
        return (now - self.grace_seconds) / 3600 - (self.clock or 0)

    def _reporting(self, after: float) -> set[int]:
        return {s for hour, held in self.open.items() if hour > after for s in held.records}

    def _live(self) -> set[int]:
        recent = {station for station, missed in enumerate(self._missed) if missed < LIVE_HOURS}
        return recent | self._reporting(after=float("-inf"))

    def _credible(self, hour: int, now: float) -> bool:
        """Whether the oldest open hour is the network's time, and not just a few stations'."""
        if self.clock is None or self.overtaken(hour - 1):
            return True
        if now >= self._closed_at + (hour - self.clock) * 3600 + self.grace_seconds:
            return True  # that much time really has passed
        if self.open[hour].contradicted:
            return False
        witnessed = len(self._reporting(after=self.clock)) > 1
        current = max(self.open) > now / 3600 - LIVE_HOURS
        return hour == self.clock + 1 or (len(self.open) > LIVE_HOURS and (witnessed or current))

    def _strays(self) -> list[int]:
        """Open hours that only one station has, beyond a leap from the network's own hours."""
        strays = []
        reached = self.clock
        for hour in sorted(self.open):
            leap = reached is not None and hour > reached + STRAY_HOURS
            if leap and len(self.open[hour].records) == 1:
                strays.append(hour)
            else:
                reached = hour
        return strays
