"""The wind that the runs foretell at each station, and what is known of its errors."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.guidance.downscaling import Downscaling, around
from streamwind.engine.guidance.health import ErrorMonitor, error_scale
from streamwind.engine.guidance.held_runs import PAST, Timeline
from streamwind.models.guidance import BIAS_HALF_LIVES, Guidance
from streamwind.models.history import History
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.small_arrays import clipped, or_zero
from streamwind.models.online.learning.stateful import Stateful
from streamwind.network import Network

# All tuned.
DIURNAL_HALF_LIFE = 10  # days
USUAL_HALF_LIFE = 1000  # hours
LEAST_SPREAD = 0.1  # m/s
LEAD_OFFSET = 12  # hours
RATIO_OFFSET = 0.1  # keeps the log of no error finite
BIAS_PRIOR_HOURS, DIURNAL_PRIOR_DAYS, LARGEST_BIAS = 1, 3, 4  # the last in expected errors


class LocalWind(Stateful):
    """Turns a timeline of runs into the models' `Guidance`."""

    stored = ("last_logs",)

    def __init__(self, network: Network, horizons: int) -> None:
        stations, half_lives = len(network), np.array([*BIAS_HALF_LIVES.values()])[:, None]
        self._ahead = np.arange(1, horizons + 1)
        self._coming = slice(PAST + 1, PAST + 1 + horizons)
        self.downscaling = Downscaling(network)
        self.monitor = ErrorMonitor(stations)
        self.bias = RunningMean((len(half_lives), stations), half_lives)
        self.diurnal_bias = RunningMean((24, stations), DIURNAL_HALF_LIFE)
        self.usual_logs = RunningMean((horizons, stations, 2), USUAL_HALF_LIFE)
        self.last_logs = np.full((horizons, stations, 2), np.nan)  # of the spread and the lead

    def step(self, history: History, timeline: Timeline) -> Guidance:
        """Learn from the history's newest hour, and give the guidance."""
        local, inputs = self.downscaling.predict(timeline, history.hour)
        (observed,) = history.speed(1)
        if (changed := self.monitor.step(local[PAST], observed)).any():
            for learned in self.downscaling.ridge, self.bias, self.diurnal_bias:
                learned.forget(changed)
        verdict = self.monitor.latest
        error = verdict.usual_error * error_scale(or_zero(local))
        self.downscaling.learn(history, timeline, local, inputs, error, verdict.case_weight)
        residual = clipped(observed - local[PAST], LARGEST_BIAS * error[PAST]) * verdict.soundness
        self.bias.update(residual)
        lasting = self.bias.mean(0, BIAS_PRIOR_HOURS)[-1]
        self.diurnal_bias.update(residual - lasting, history.hour % 24)
        self.usual_logs.update(self.last_logs)
        return self._describe(history, timeline, local)

    def revise(self, history: History, timeline: Timeline) -> Guidance:
        """The guidance of the hour that was just learned, had these been its runs."""
        return self._describe(
            history, timeline, self.downscaling.predict(timeline, history.hour)[0]
        )

    def _describe(self, history: History, timeline: Timeline, local: Floats) -> Guidance:
        coming, verdict, bias = (
            self._coming,
            self.monitor.latest,
            self.bias.mean(0, BIAS_PRIOR_HOURS),
        )
        first = PAST + np.isfinite(local[PAST:]).argmax(axis=0), np.arange(local.shape[1])
        before, now = history.speed(2) - [local[PAST - 1], local[first]]
        now = np.where(np.isnan(now), bias[0], now)
        heading = timeline.heading[coming]
        spread, age = self._against_usual(timeline)
        hours_of_day = (history.hour + self._ahead) % 24
        return Guidance(
            speed=local[coming],
            around=around(local)[coming],
            revision=or_zero(timeline.speed - timeline.older_speed)[coming],
            spread=spread,
            heading=np.stack([heading.real, heading.imag], axis=1),
            turn=np.abs(heading - timeline.heading[first]),
            gap=or_zero(timeline.gap[coming]),
            age=age,
            present=or_zero(local[first]),
            residuals=np.array([now, np.where(np.isnan(before), now, before)]),
            bias=bias,
            diurnal_bias=self.diurnal_bias.mean(0, DIURNAL_PRIOR_DAYS)[hours_of_day],
            error=verdict.usual_error * error_scale(or_zero(local[coming])),
            recent_errors=np.log(
                np.array([verdict.hours_ratio, verdict.days_ratio]) + RATIO_OFFSET
            ),
            soundness=verdict.soundness,
        )

    def _against_usual(self, timeline: Timeline) -> Floats:
        """The logs of the spread and of the lead, less their means at each horizon."""
        spread = timeline.spread[self._coming] + LEAST_SPREAD
        lead = np.maximum(timeline.age[self._coming], 0) + self._ahead[:, None] + LEAD_OFFSET
        logs = self.last_logs = np.log(np.stack([spread, lead], axis=-1))
        return np.moveaxis(or_zero(logs - self.usual_logs.mean(logs, 1)), -1, 0)
