"""One hour of a network's guidance: from the held runs to what the models are given."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.guidance.downscaling import REACH, Downscaling, around
from streamwind.engine.guidance.health import ErrorMonitor, GuidanceReport, error_scale
from streamwind.engine.guidance.held_runs import PAST, HeldRuns, Timeline
from streamwind.models.guidance import BIAS_HALF_LIVES, Guidance
from streamwind.models.history import History
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.small_arrays import clipped, or_zero
from streamwind.models.online.learning.stateful import Stateful
from streamwind.network import Network
from streamwind.state import State, StationMoves

# All tuned.
DIURNAL_HALF_LIFE = 10  # days
USUAL_HALF_LIFE = 1000  # hours
LEAST_SPREAD = 0.1  # m/s
LEAD_OFFSET = 12  # hours
RATIO_OFFSET = 0.1  # keeps the log of no error finite
BIAS_PRIOR_HOURS, DIURNAL_PRIOR_DAYS, LARGEST_BIAS = 1, 3, 4  # the last in expected errors


class GuidanceFeed:
    """It learns and stores nothing until a run has come due."""

    def __init__(self, network: Network, horizons: int) -> None:
        self.runs = HeldRuns(network.ids)
        self._network, self._horizons = network, horizons
        self._learner: _Learner | None = None
        unknown = np.full((horizons, len(network)), np.nan)
        self.report = GuidanceReport(unknown, unknown[0], unknown[0])

    def step(self, history: History) -> Guidance | None:
        """Learn from the history's newest hour, and give the guidance as it is known then."""
        horizons = self._horizons
        if (timeline := self.runs.at(history.hour, horizons + REACH)) is None:
            return None
        self._learner = self._learner or _Learner(self._network, horizons)
        guidance, trust = self._learner.step(history, timeline)
        raw_speed, age = timeline.speed[PAST + 1 :][:horizons], history.hour - self.runs.newest
        self.report = GuidanceReport(raw_speed, age, np.where(np.isnan(age), np.nan, trust))
        return guidance

    def export_state(self) -> State:
        learned = {"learner": self._learner.export_state()} if self._learner else {}
        return {"runs": self.runs.export_state(), **learned}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        self.runs.restore_state(state.get("runs", {}))
        if "learner" in state:
            self._learner = _Learner(self._network, self._horizons)
            self._learner.restore_state(state["learner"], moves)


class _Learner(Stateful):
    def __init__(self, network: Network, horizons: int) -> None:
        stations = len(network)
        self._ahead = np.arange(1, horizons + 1)
        self._coming = slice(PAST + 1, PAST + 1 + horizons)
        half_lives = np.array([*BIAS_HALF_LIVES.values()])[:, None]
        self.downscaling = Downscaling(network)
        self.monitor = ErrorMonitor(stations)
        self.bias = RunningMean((len(half_lives), stations), half_lives)
        self.diurnal_bias = RunningMean((24, stations), DIURNAL_HALF_LIFE)
        self.usual = RunningMean((horizons, stations, 2), USUAL_HALF_LIFE)

    def step(self, history: History, timeline: Timeline) -> tuple[Guidance, Floats]:
        """The guidance, and the trust to report."""
        hour, coming = history.hour, self._coming
        local, inputs = self.downscaling.predict(timeline, hour)
        readings = history.speed(2)[::-1]
        errors = self.monitor.step(local[PAST], readings[0])
        error = errors.usual * error_scale(or_zero(local))
        if errors.changed.any():
            for learned in self.downscaling.ridge, self.bias, self.diurnal_bias:
                learned.forget(errors.changed)
        self.downscaling.learn(history, timeline, local, inputs, error, errors.soundness)

        first = PAST + np.isfinite(local[PAST:]).argmax(axis=0), np.arange(local.shape[1])
        present = or_zero(local[first])
        residuals = readings - local[[PAST, PAST - 1]]
        lasting = clipped(residuals[0], LARGEST_BIAS * error[PAST]) * errors.soundness
        self.bias.update(lasting)
        bias = self.bias.mean(0, BIAS_PRIOR_HOURS)
        self.diurnal_bias.update(lasting - bias[-1], hour % 24)
        last = np.where(np.isnan(readings[0] + local[first]), bias[0], readings[0] - present)
        heading = timeline.heading[coming]
        spread, age = self._against_usual(timeline)
        guidance = Guidance(
            speed=local[coming],
            around=around(local)[coming],
            revision=or_zero(timeline.speed - timeline.older_speed)[coming],
            spread=spread,
            heading=np.stack([heading.real, heading.imag], axis=1),
            turn=np.abs(heading - timeline.heading[first]),
            gap=or_zero(timeline.gap[coming]),
            age=age,
            present=present,
            residuals=np.array([last, np.where(np.isnan(residuals[1]), last, residuals[1])]),
            bias=bias,
            diurnal_bias=self.diurnal_bias.mean(0, DIURNAL_PRIOR_DAYS)[(hour + self._ahead) % 24],
            error=error[coming],
            recent_errors=np.log(errors.ratios + RATIO_OFFSET),
            soundness=errors.soundness,
        )
        return guidance, errors.trust

    def _against_usual(self, timeline: Timeline) -> Floats:
        """The logs of the spread and of the lead, less their means at each horizon."""
        spread = timeline.spread[self._coming] + LEAST_SPREAD
        lead = np.maximum(timeline.age[self._coming], 0) + self._ahead[:, None] + LEAD_OFFSET
        logs = np.log(np.stack([spread, lead], axis=-1))
        self.usual.update(logs)
        return np.moveaxis(or_zero(logs - self.usual.mean(0, 1e-6)), -1, 0)
