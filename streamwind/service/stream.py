"""One network in the service: its intake, its engine, and what they have yet to publish."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from streamwind.engine.alerts.alert import Alert
from streamwind.engine.engine import Engine
from streamwind.engine.intake.closing import Intake, Outcome
from streamwind.engine.issue import Issue
from streamwind.engine.settings import EngineSettings
from streamwind.engine.snapshot import StateError
from streamwind.network import HourReadings, Network
from streamwind.network.readings import Reading
from streamwind.service.records import encoding
from streamwind.state import State, StationMoves


@dataclass
class Uncommitted:
    """What a network has done since the last commit."""

    forecasts: list[bytes] = field(default_factory=list)
    alerts: list[State] = field(default_factory=list)
    strays: list[State] = field(default_factory=list)
    outcomes: Counter[Outcome] = field(default_factory=Counter)
    impossible: int = 0
    issues: list[Issue] = field(default_factory=list)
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
        self.intake = Intake(len(network), grace_seconds, now)
        self.uncommitted = Uncommitted()
        self.backfill = True
        self._unannounced: set[str] = set()
        """Stations whose latest alert was backfill, and so paged nobody."""

    def take(self, reading: Reading, origin: State, now: float) -> None:
        outcome = self.intake.accept(reading, now, origin)
        self.uncommitted.outcomes[outcome] += 1
        self.uncommitted.impossible += reading.impossible and outcome != Outcome.DUPLICATE
        self.uncommitted.strays += self.intake.evict_strays()
        self.uncommitted.changed = True

    def close_hour(self, now: float, caught_up: bool) -> bool:
        """Close the oldest open hour, if it is due. `caught_up` is as of `now`."""
        caught_up_at = now if caught_up else None
        if not self.intake.due(caught_up_at):
            return False
        alerts = self._trips([min(self.intake.open)])
        readings = self.intake.close(now)
        for amendment in self.intake.take_amendments():
            self.engine.amend(*amendment)
        issue = self.engine.step(readings)
        more = self.intake.overtaken(issue.hour) or self.intake.due(caught_up_at)
        self.backfill = more or not caught_up
        self.uncommitted.forecasts += encoding.forecasts(self.network, issue, self.engine.settings)
        self.uncommitted.issues.append(issue)
        self.uncommitted.changed = self.uncommitted.learned = True
        self._publish([*alerts, *issue.alerts])
        return True

    def catch_up(self, now: float) -> None:
        """Raise what can't wait for an hour to close. Call it when none is due and none waits."""
        if self.intake.settling(now):
            return
        self.backfill = False
        self._publish(self._trips(self.intake.current_hours(now)))
        if self.intake.silent(now):
            self._publish(self.engine.alerts.fall_silent(int(now // 3600)))
        if self._unannounced and self.intake.clock is not None:
            standing = self.engine.alerts.standing(self.intake.clock)
            self._publish([alert for alert in standing if alert.station in self._unannounced])
            self._unannounced.clear()
            self.uncommitted.changed = True

    def warm_up(self, hours: Iterable[HourReadings]) -> None:
        """Learn from history, and publish none of it but the levels that stand at its end."""
        for readings in hours:
            self._unannounced |= {alert.station for alert in self.engine.step(readings).alerts}
            self.intake.clock = readings.hour

    def export_state(self) -> State:
        """The small state. With the engine's, as of the same closed hour, it is all there is."""
        return {
            "stations": list(self.network.ids),
            "intake": self.intake.export_state(),
            "alerts": self.engine.alerts.export_state(),
            "unannounced": sorted(self._unannounced),
        }

    def restore_state(self, state: State | None, engine: State | None) -> None:
        if engine is not None:
            self.engine.restore_state(engine)
        if state is None or state["intake"]["clock"] != self.engine.hour:
            raise StateError("the stored state is damaged: a part of it is missing or out of step")
        self.intake.restore_state(
            state["intake"], StationMoves(state["stations"], self.network.ids)
        )
        self.engine.alerts.restore_state(state["alerts"])
        self._unannounced = set(state["unannounced"])

    def _trips(self, hours: Iterable[int]) -> list[Alert]:
        return [
            alert
            for hour in hours
            for station, peak in self.intake.open[hour].peaks().items()
            for alert in self.engine.alerts.trip(hour, station, peak)
        ]

    def _publish(self, alerts: Iterable[Alert]) -> None:
        for alert in alerts:
            if self.backfill:
                self._unannounced.add(alert.station)
            else:
                self._unannounced.discard(alert.station)
            self.uncommitted.alerts.append(alert.to_record(self.backfill))
            self.uncommitted.changed = True
