"""Records in, issues out: the intake joined to the engine, for the service and replay alike.

Intervals and hours close strictly in order of event time, an hour after its last interval. So the
same records give the same alerts, whether they come live, as a backlog or from a file.
"""

import math
from collections.abc import Iterable, Iterator

from streamwind.engine.alerts.alert import Alert
from streamwind.engine.engine import Engine
from streamwind.engine.intake.closing import Intake, Outcome
from streamwind.engine.issue import IntervalIssue, Issue
from streamwind.engine.snapshot import StateError
from streamwind.engine.ten_minute_history import IntervalFaults
from streamwind.models.history import History
from streamwind.network import HourReadings, Run
from streamwind.network.readings import PER_HOUR, IntervalReadings, Reading
from streamwind.state import State, StationMoves

Closed = HourReadings | IntervalReadings


class Pipeline:
    """It reads no clock: `now` is the wall clock, in seconds since 1970."""

    def __init__(self, engine: Engine, grace_seconds: float = 0, now: float = 0) -> None:
        self.engine = engine
        self.intake = Intake(len(engine.network), grace_seconds, now)
        self._arrivals_checked = False

    def accept(self, reading: Reading, now: float, origin: State) -> tuple[Outcome, list[Alert]]:
        """Take a record. One that is late or corrected may raise `cut_out`, or take it back."""
        reading = self.intake.buffer.classified(reading)
        outcome = self.intake.accept(reading, now, origin)
        self._arrivals_checked = False
        if outcome == Outcome.DUPLICATE:
            return outcome, []
        if not self.intake.buffer.is_short(reading):
            revises = outcome != Outcome.ACCEPTED
            return outcome, self.engine.revise_hour(reading) if revises else []
        if outcome == Outcome.ACCEPTED and not self.intake.intervals.is_closed(reading.interval):
            return outcome, []
        means = self.intake.buffer.interval_means(reading.interval)[:, reading.station]
        return outcome, self.engine.intervals.revise(reading.interval, reading.station, means)

    def close_next(self, now: float, caught_up: bool = False) -> Issue | IntervalIssue | None:
        """Close the oldest interval or hour, if it is due. `caught_up` is as of `now`."""
        closed = self._next_closed(now, now if caught_up else None)
        return self._step(closed) if closed else None

    def is_behind(self, issue: Issue | IntervalIssue, caught_up_at: float) -> bool:
        """Whether later wind is already at hand, so that what has just closed is history."""
        if isinstance(issue, IntervalIssue):
            return self.intake.intervals.overtaken(issue.end)
        return self.intake.overtaken(issue.hour) or self.intake.due(caught_up_at)

    def arrivals(self, now: float) -> list[Alert]:
        """`cut_out` for wind at the limit whose interval or hour has yet to close.

        Call it only when no record is waiting. While others are under way it looks no further
        than the oldest open interval, so that a burst gives the alerts of its replay.
        """
        if self._arrivals_checked:
            return []
        self._arrivals_checked = settled = not self.intake.settling(now)
        hours = self.intake.current_hours(now)
        ends = [end for end in sorted(self.intake.intervals.open) if -(-end // 60) in hours]
        alerts = []
        for end in ends if settled else ends[:1]:
            alerts += self.engine.intervals.trip(self.intake.finished_means(end))
        for hour in hours if settled else ():
            for reading in self.intake.buffer.long_records(hour):
                alerts += self.engine.trip_hour(reading)
        return alerts

    def replay(
        self, readings: Iterable[Reading | Run], now: float = 0, finish: bool = True
    ) -> Iterator[Issue | IntervalIssue]:
        """Take records and runs in the order they became known, closing what each leaves behind.

        Without `finish`, an hour that they break off in stays open for the records to come.
        """
        for closed in self._closed_by(readings, now, finish):
            yield self._step(closed)

    def histories(self, readings: Iterable[Reading | Run], finish: bool) -> Iterator[History]:
        """What the models would be shown at each hour of that replay. Nothing is forecast."""
        for closed in self._closed_by(readings, 0, finish):
            if isinstance(closed, IntervalReadings):
                self._amend_confirmed(self.engine.intervals.observe(closed)[0])
            else:
                self.engine.observe(closed)
                yield self.engine.history

    def export_state(self) -> State:
        """All that changes between hours. With the engine's, as of the same hour, it is all."""
        return self.engine.export_between_hours() | {"intake": self.intake.export_state()}

    def restore_state(self, state: State | None, engine: State | None) -> None:
        if engine is not None:
            self.engine.restore_state(engine)
        if state is None or state["intake"]["clock"] != self.engine.hour:
            raise StateError("the stored state is damaged: a part of it is missing or out of step")
        moves = StationMoves(state["stations"], self.engine.network.ids)
        self.intake.restore_state(state["intake"], moves)
        self.engine.restore_between_hours(state)

    def _step(self, closed: Closed) -> Issue | IntervalIssue:
        if isinstance(closed, HourReadings):
            return self.engine.step(closed)
        issue = self.engine.intervals.step(closed)
        self._amend_confirmed(issue.faults)
        return issue

    def _amend_confirmed(self, faults: IntervalFaults) -> None:
        for station, step, _ in faults.spikes.confirmed:
            self.intake.buffer.amend(-(-step // PER_HOUR), station)

    def _next_closed(self, now: float, caught_up_at: float | None) -> Closed | None:
        if self.intake.interval_due(caught_up_at):
            return self.intake.close_interval(now)
        if not self.intake.due(caught_up_at):
            return None
        readings = self.intake.close(now)
        for amendment in self.intake.buffer.take_amendments():
            self.engine.amend(*amendment)
        return readings

    def _closed_by(
        self, readings: Iterable[Reading | Run], now: float, finish: bool
    ) -> Iterator[Closed]:
        newest = -math.inf
        for reading in readings:
            if isinstance(reading, Run):
                # Close what came before first, or a long silence's runs would crowd its own out.
                yield from self._close_until(reading.available_time / 60 - 60, now)
                self.engine.add_run(reading)
                continue
            if reading.end > newest:
                newest = reading.end
                yield from self._close_until(newest - 1, now)
            self.intake.accept(reading, now, {})
        yield from self._close_until(math.inf if finish else newest, now)

    def _close_until(self, watermark: float, now: float) -> Iterator[Closed]:
        self.intake.watermark = watermark
        while closed := self._next_closed(now, None):
            yield closed
        self.intake.watermark = -math.inf
