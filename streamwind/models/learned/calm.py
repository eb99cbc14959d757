"""The chance that an hour is reported as exactly calm."""

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.models.learned.conditions import Conditions
from streamwind.models.learned.field import CLIMATE_HALF_LIFE
from streamwind.models.learned.memory import RunningMean, Stateful
from streamwind.models.learned.regression import PooledRidge, by_horizon
from streamwind.models.learned.small_arrays import columns

USUAL_SHARE = 0.01


class Calms(Stateful):
    """A logistic regression, chiefly on how far the expected speed lies from zero."""

    def __init__(self, horizons: int, stations: int) -> None:
        self._growth = np.arange(1.0, horizons + 1)[:, None] ** 0.7  # of the errors' variance
        prior = by_horizon(horizons, -2.0, -1.0, -0.5, 0.5, 0.5, 0, 0, 0)
        self.odds = PooledRidge(prior, stations, local=10, pooled=1)
        self.share = RunningMean((2, stations), np.array([[6.0], [CLIMATE_HALF_LIFE]]))

    def step(self, now: Conditions, expected: Floats) -> tuple[Floats, Floats]:
        """The chance, and the inputs that `learn` needs back."""
        self.share.update(_is_calm(now.observed))
        lately, usually = self.share.mean(self.share.pooled(USUAL_SHARE, 1), 1)
        margin = np.maximum(expected, 0) / np.sqrt(now.step**2 * self._growth + now.doubt)
        inputs = columns(
            1.0,
            margin,
            np.log(margin + 0.2),
            np.log(usually + 1e-4) / 2 + 2,
            now.speed == 0,
            2 * (lately - usually),
            *now.daily[:2],
        )
        return special.expit(self.odds.predict(inputs, -16, 5)), inputs

    def learn(self, inputs: Floats, chance: Floats, outcome: Floats) -> None:
        self.odds.learn_event(inputs, special.logit(chance), chance, _is_calm(outcome))


def _is_calm(speed: Floats) -> Floats:
    """1, 0 or NaN."""
    return np.heaviside(-speed, 1)
