"""The online calibrator: from hints of how the wind will move to a law whose chances are true.

Five small regressions learn, for each horizon and station, from forecasts as they were issued:
the chance of calm; otherwise the mean and the spread; and the tail's rate and scale.
"""

import numpy as np
from scipy import special

from streamwind.arrays import Floats, Ints
from streamwind.models.base import Status
from streamwind.models.learned.conditions import Conditions
from streamwind.models.learned.memory import Pending, RunningMean, Stateful, columns, or_zero
from streamwind.models.learned.regression import DelayedRegression, by_horizon
from streamwind.models.learned.tail import Tail
from streamwind.predictive.spliced import SplicedLaw

WARM_UP = 48  # hours with readings
USUAL_ERROR = 0.72  # the mean absolute error at one hour, in steps
SD_PER_ERROR = 1.25  # √(π/2), as for a normal law
HUBER = 2.5  # errors count in full up to this many times their expected size
LEAST_MEAN = 0.1  # m/s
SURPRISE_HALF_LIVES = np.array([[1.0], [4.0], [24.0]])


class Calibrator(Stateful):
    """`trust` holds the prior weight of each hint."""

    stored = ("hours",)

    def __init__(self, horizons: int, stations: int, trust: tuple[float, ...]) -> None:
        self._ahead = ahead = np.arange(1.0, horizons + 1)
        self.hours = 0
        self.calm = DelayedRegression(
            by_horizon(horizons, -2.0, -1.0, -0.5, 0.5, 0.5, 0, 0, 0), stations, local=10, pooled=1
        )
        self.blend = DelayedRegression(
            by_horizon(horizons, *trust, *[0.0] * 8), stations, local=1000, pooled=200
        )
        self.spread = DelayedRegression(
            by_horizon(horizons, 0.35 * np.log(ahead), 0.1, 0.2, 0.3, 0, 0, 0.3, *[0.0] * 12),
            stations,
            local=300,
            pooled=100,
        )
        self.tail = Tail(horizons, stations, 5)
        self.surprise = RunningMean((3, stations), SURPRISE_HALF_LIVES)
        self.calms = RunningMean((2, stations), np.array([[6.0], [500.0]]))
        self.issued = Pending(horizons, stations, 4)

    @property
    def status(self) -> Ints:
        status = Status.OK if self.hours >= WARM_UP else Status.WARMING_UP
        return np.full(self.calms.count.shape[1], status)

    def step(self, now: Conditions, hints: Floats) -> tuple[SplicedLaw, Floats]:
        """Learn from this hour, then forecast from `hints`: (horizons, stations, hints), in steps.

        Returns the law and the expected absolute error, in steps.
        """
        self._learn(now)
        move = np.vecdot(hints, self.blend.ridge.coefficients[..., : hints.shape[-1]])
        calm = self._chance_of_calm(now, np.maximum(now.speed + move * now.step, 0))
        mean = self._mean(now, hints, calm)
        inputs = self._spread_inputs(now, mean, calm)
        error = USUAL_ERROR * np.exp(self.spread.predict(now.hour, inputs, (-2.5, 3)))

        # A forecast from an estimated speed is wider, and teaches nothing.
        measured = np.where(np.isnan(now.observed), np.nan, 1)
        self.issued.note(now.hour, columns(calm, mean, error, now.step) * measured[:, None])
        variance = (SD_PER_ERROR * error * now.step) ** 2 + now.doubt
        shape = np.maximum(mean**2 / variance, 0.3)
        return self.tail.splice(now, inputs[..., [0, 2, 3, 6, 7]], calm, shape, mean / shape), error

    def _learn(self, now: Conditions) -> None:
        hour, observed = now.hour, now.observed
        self.hours += bool(np.isfinite(observed).any())
        calm, mean, error, step = np.moveaxis(self.issued.due(hour), -1, 0)
        was_calm = np.where(np.isnan(observed), np.nan, observed == 0)
        self.calm.learn_event(hour, was_calm, calm)
        self.calms.update(was_calm)
        self.surprise.update(np.abs(observed - (1 - calm[0]) * mean[0]) / step[0] / USUAL_ERROR)

        wind = np.where(observed > 0, observed, np.nan)
        miss = (wind - mean) / step
        weight = np.minimum(USUAL_ERROR / error, 2) ** 1.5
        self.blend.learn(hour, miss.clip(-HUBER * error, HUBER * error), weight)
        self.spread.learn(hour, np.minimum(np.abs(miss) / error, 8) - 1)
        self.tail.learn(hour, wind + 0 * mean)

    def _chance_of_calm(self, now: Conditions, expected: Floats) -> Floats:
        lately, usually = self.calms.mean(0.01, 1)
        spread = now.step * self._ahead[:, None] ** 0.35
        angle = 2 * np.pi * now.hour / 24
        inputs = columns(
            1.0,
            expected / spread,
            np.log(expected / spread + 0.2),
            (np.log(usually) + 4) / 2,
            now.speed == 0,
            2 * (lately - usually),
            np.sin(angle),
            np.cos(angle),
        )
        return special.expit(self.calm.predict(now.hour, inputs, (-16, 5)))

    def _mean(self, now: Conditions, hints: Floats, calm: Floats) -> Floats:
        """The mean speed, should it not be calm."""
        light = np.exp(-now.speed / now.step)
        own = columns(1.0, *now.trends, 6 * calm, 3 * light)
        inputs = np.concatenate([hints, own], axis=-1)
        move = self.blend.predict(now.hour, inputs, (-15, 15))
        return np.maximum(now.speed + move * now.step, LEAST_MEAN)

    def _spread_inputs(self, now: Conditions, mean: Floats, calm: Floats) -> Floats:
        surprise = np.log((self.surprise.mean(1, 0.1) + 0.15) / 1.15)
        angle = 2 * np.pi * now.hour / 24
        move = (mean - now.speed) / now.step
        nearby = now.around(surprise)
        return columns(
            1.0,
            *surprise,
            *nearby[:2],
            np.log((mean + 1) / (now.level + 1)),
            np.minimum(np.abs(move), 5),
            move.clip(-5, 5),
            np.log((now.speed + 1) / (now.level + 1)),
            now.trends[4].clip(-2, 3) / 2,
            np.log(now.step / (0.6 + 0.08 * now.level)),
            nearby[2],
            2 * calm,
            now.after_gap,
            *(wave(k * angle) for k in (1, 2) for wave in (np.sin, np.cos)),
        )
