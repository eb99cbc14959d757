"""One network in the service: its pipeline, and what that has yet to publish."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from streamwind.engine.alerts.alert import Alert
from streamwind.engine.engine import Engine
from streamwind.engine.intake.closing import Outcome
from streamwind.engine.issue import IntervalIssue, Issue
from streamwind.engine.pipeline import Pipeline
from streamwind.engine.settings import EngineSettings
from streamwind.network import Network, Run
from streamwind.network.readings import Reading
from streamwind.network.runs import known_at
from streamwind.parallel.replay import replay
from streamwind.service.records import encoding
from streamwind.service.records.decoding import FUTURE_SECONDS
from streamwind.state import State

NOTABLE_LIMIT_CHANGE = 0.2  # m/s; about an anemometer's accuracy


@dataclass
class Uncommitted:
    """What a network has done since the last commit."""

    forecasts: list[bytes] = field(default_factory=list)
    alerts: list[State] = field(default_factory=list)
    strays: list[State] = field(default_factory=list)
    outcomes: Counter[Outcome] = field(default_factory=Counter)
    impossible: int = 0
    issues: list[Issue] = field(default_factory=list)
    intervals: list[IntervalIssue] = field(default_factory=list)
    changed: bool = False
    """Whether the small state must be stored, which is all but the engine."""
    learned: bool = False
    """Whether the engine's must."""


class NetworkStream:
    def __init__(
        self, network: Network, settings: EngineSettings, grace_seconds: float, now: float
    ) -> None:
        self.network = network
        self.engine = Engine(network, settings)
        self._pipeline = Pipeline(self.engine, grace_seconds, now)
        self.intake = self._pipeline.intake
        self.uncommitted = Uncommitted()
        self.backfill = True
        self._unannounced: set[str] = set()
        """Stations whose latest alert was backfill, and so paged nobody."""
        self._logged_limits = self.engine.alerts.thresholds.ten_minute_cut_out.copy()

    def take(self, reading: Reading | Run, origin: State, now: float) -> None:
        self.uncommitted.changed = True
        if isinstance(reading, Run):
            return self.engine.add_run(reading)
        outcome, alerts = self._pipeline.accept(reading, now, origin)
        self.uncommitted.outcomes[outcome] += 1
        self.uncommitted.impossible += reading.impossible and outcome != Outcome.DUPLICATE
        self.uncommitted.strays += self.intake.evict_strays()
        self._publish(alerts, now)

    def close_next(self, now: float, caught_up: bool) -> bool:
        """Close the oldest open interval or hour, if it is due. `caught_up` is as of `now`."""
        if not (issue := self._pipeline.close_next(now, caught_up)):
            return False
        self.backfill = not caught_up or self._pipeline.is_behind(issue, now)
        work = self.uncommitted
        work.changed = True
        if isinstance(issue, IntervalIssue):
            work.intervals.append(issue)
        else:
            work.forecasts += encoding.forecasts(self.network, issue, self.engine.settings)
            work.issues.append(issue)
            work.learned = True
        self._publish(issue.alerts, now)
        return True

    def catch_up(self, now: float) -> None:
        """Raise what can't wait for a close. Call it when none is due and no record waits."""
        settling = self.intake.settling(now)
        if settling and self.backfill:
            return
        self.backfill = False
        self._publish(self._pipeline.arrivals(now), now)
        if settling:
            return
        if self.intake.silent(now):
            self._publish(self.engine.alerts.fall_silent(int(now // 3600)), now)
        if self._unannounced and self.engine.alerts.clock is not None:
            standing = self.engine.alerts.standing()
            self._publish([alert for alert in standing if alert.station in self._unannounced], now)
            self._unannounced.clear()
            self.uncommitted.changed = True

    def warm_up(self, history: Iterable[Reading | Run], now: float, jobs: int | None = 1) -> None:
        """Learn from history, and publish none of it but the levels that stand at its end.

        A row dated in the future is left out, or every live record would come too late.
        """
        past = (record for record in history if known_at(record) <= now + FUTURE_SECONDS)
        for issue in replay(self._pipeline, past, jobs, now, finish=False):
            self._unannounced |= {alert.station for alert in issue.alerts}

    def take_changed_limits(self) -> dict[str, float]:
        """The learned limits that have moved since they were last taken, by station."""
        limits = self.engine.alerts.thresholds.ten_minute_cut_out
        (moved,) = np.nonzero(np.abs(limits - self._logged_limits) >= NOTABLE_LIMIT_CHANGE)
        self._logged_limits[moved] = limits[moved]
        return {self.network.ids[s]: round(float(limits[s]), 2) for s in moved}

    def export_state(self) -> State:
        """The small state. With the engine's, as of the same closed hour, it is all there is."""
        return self._pipeline.export_state() | {"unannounced": sorted(self._unannounced)}

    def restore_state(self, state: State | None, engine: State | None) -> None:
        self._pipeline.restore_state(state, engine)
        self._unannounced = set(state["unannounced"] if state else ())

    def _publish(self, alerts: Iterable[Alert], now: float) -> None:
        for alert in alerts:
            if self.backfill:
                self._unannounced.add(alert.station)
            else:
                self._unannounced.discard(alert.station)
            stale = alert.is_stale(now, self.engine.settings.alerts.stale_after_hours)
            self.uncommitted.alerts.append(alert.to_record(self.backfill, stale))
            self.uncommitted.changed = True
