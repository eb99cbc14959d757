"""The online calibrator: from hints of how the wind will move to a law whose chances are true.

Small regressions learn, for each horizon and station, from forecasts as they were issued: the
chance of calm; otherwise the centre and the spread; and then the tails.
"""

from dataclasses import fields

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.models.base import Status
from streamwind.models.history import History
from streamwind.models.learned.calm import Calms
from streamwind.models.learned.conditions import Conditions
from streamwind.models.learned.field import CLIMATE_HALF_LIFE
from streamwind.models.learned.journal import Journal, Lessons
from streamwind.models.learned.memory import RunningMean, Stateful
from streamwind.models.learned.regression import PooledRidge, by_horizon
from streamwind.models.learned.small_arrays import columns, limited
from streamwind.models.learned.spread import LEADING, Spread, case_weight, tamed
from streamwind.models.learned.tails import Tails
from streamwind.predictive.spliced import SplicedLaw

WARM_UP = 48  # hours with readings
YOUTH = 300  # hours with readings, over which the forecast comes to leave the last value freely
LONGEST_MOVE = 15  # steps
STRONG = 12.0  # m/s
DOUBT_SHARE = 0.8  # the tails widen every law by about a tenth, which the doubt does not need
SD_PER_ERROR = 1.25  # √(π/2), as for a normal law


class Calibrator(Stateful):
    """`trust` holds the prior weight of each hint."""

    stored = ("hours", "expected")

    def __init__(self, horizons: int, stations: int, trust: tuple[float, ...]) -> None:
        self.hours = 0
        self.expected = np.full((1, stations), np.nan)  # of the coming hour
        self.repeats = RunningMean((1, stations), CLIMATE_HALF_LIFE)
        self.calms = Calms(horizons, stations)
        reversion = 3 * (0.98 ** np.arange(1, horizons + 1) - 1)
        prior = by_horizon(horizons, *trust, 0, 0, 0, 0, reversion, *[0.0] * 9)
        self.blend = PooledRidge(prior, stations, local=600, pooled=200)
        self.spread = Spread(horizons, stations)
        self.tails = Tails(horizons, stations, LEADING)
        self.journal = Journal(horizons)

    @property
    def status(self) -> Ints:
        status = Status.OK if self.hours >= WARM_UP else Status.WARMING_UP
        return np.full(self.expected.shape[1], status)

    def step(self, history: History, now: Conditions, hints: Floats) -> tuple[SplicedLaw, Floats]:
        """Learn what is due, then forecast from `hints`: (horizons, stations, hints), in steps.

        Returns the law and the expected absolute error, in steps.
        """
        if lessons := self.journal.review(history):
            self._learn(lessons)
        self.hours += not np.isnan(now.observed).all()
        surprise = self.spread.surprise(now.miss(self.expected[0]))

        hinted = np.vecdot(hints, self.blend.coefficients[..., : hints.shape[-1]])
        calm, calm_inputs = self.calms.step(now, now.speed + hinted * now.step)
        blend_inputs = np.concatenate([hints, _context(now, hinted, calm, surprise)], axis=-1)
        move = self.blend.predict(blend_inputs, -LONGEST_MOVE, LONGEST_MOVE)
        error, spread_inputs = self.spread.step(now, surprise, move, calm)

        variance = (SD_PER_ERROR * error * now.step) ** 2 + DOUBT_SHARE * now.doubt
        mean = gamma_mean(now.speed + move * now.step, variance)
        law, tails = self.tails.splice(
            spread_inputs[..., :LEADING], calm, mean, variance, now.level
        )

        self.expected = (1 - calm[:1]) * mean[:1]
        self.journal.note(
            now.hour,
            speed=now.observed,
            step=now.step,
            calm_inputs=calm_inputs,
            blend_inputs=blend_inputs,
            spread_inputs=spread_inputs,
            move=move,
            error=error,
            tails=tails,
            law=np.array([getattr(law, field.name) for field in fields(law)]),
        )
        return self._cautious(law, now) if self.hours < YOUTH else law, error

    def _learn(self, lessons: Lessons) -> None:
        law, error = SplicedLaw(*lessons["law"].swapaxes(0, 1)), lessons["error"]
        self.calms.learn(lessons["calm_inputs"], law.calm, lessons.outcome)
        wind = np.where(lessons.outcome > 0, lessons.outcome, np.nan)
        miss = (wind - law.mean() / (1 - law.calm)) / lessons["step"][:, None]
        move = lessons["move"] + tamed(miss, error)
        self.blend.learn(lessons["blend_inputs"], move, case_weight(error))
        self.spread.learn(lessons["spread_inputs"], error, miss)
        self.tails.learn(lessons["spread_inputs"][..., :LEADING], lessons["tails"], law, wind)

    def _cautious(self, law: SplicedLaw, now: Conditions) -> SplicedLaw:
        """The law with its median drawn to the last value: a small move wholly, the rest in part.

        Young coefficients are noisy, and where speeds are rounded the last value is often exact.
        """
        youth = 1 - (self.hours / YOUTH) ** 4
        self.repeats.update(np.heaviside(-np.abs(now.change), 1))
        blowing = now.observed > 0
        law = law.with_calm(np.minimum(law.calm, 1 - 0.6 * youth * blowing))
        median = np.maximum(law.ppf(np.array(0.5)), 1e-9)
        move = median - now.speed
        small = limited(move, now.step * (0.15 + self.repeats.pooled(0.2, 10)))
        factor = 1 - youth * (small + 0.4 * (move - small)) / median
        return law.scaled(np.where(blowing, factor.clip(2 / 3, 3 / 2), 1))


def gamma_mean(median: Floats, variance: Floats) -> Floats:
    """Solves median ≈ mean − variance/(3 mean), which keeps the mean positive for any median."""
    return (median + np.sqrt(median**2 + 4 / 3 * variance)) / 2


def _context(now: Conditions, hinted: Floats, calm: Floats, surprise: Floats) -> Floats:
    """The blend's inputs besides the hints.

    Moves are larger in strong and in restless wind, and a storm fades faster than a breeze.
    """
    unusual = np.maximum(now.anomaly - 1, 0)
    return columns(
        *now.trends,
        1.0,
        6 * calm,
        3 * np.exp(-now.speed / now.step),
        hinted * np.log((now.speed + 1) / (now.level + 1)),
        hinted * surprise[1],
        3 * unusual,
        unusual * now.trends[0] / 2,
        unusual * now.trends[2] / 2,
        np.maximum(now.speed - STRONG, 0) / now.step,
    )
