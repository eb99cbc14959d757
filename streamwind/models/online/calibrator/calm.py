"""The chance that an hour is reported as exactly calm."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.models.online.learning.inputs import Input, Inputs
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.conditions import HARMONICS, Conditions
from streamwind.models.online.nowcast.field import CLIMATE_HALF_LIFE

# All tuned, like the inputs' priors and the ridge's precisions.
USUAL_SHARE = 0.01  # of hours that are calm
RECENT_HALF_LIFE = 6.0  # hours
VARIANCE_GROWTH = 0.7  # the errors' variance grows as this power of the hours ahead
LOG_ODDS_RANGE = -16, 5


@dataclass(frozen=True)
class NearCalm:
    now: Conditions
    margin: Floats
    """The expected speed, in standard deviations of its error."""
    recent_share: Floats
    usual_share: Floats


INPUTS = Inputs[NearCalm](
    Input("constant", lambda c: 1.0, prior=-2.0),
    Input("margin", lambda c: c.margin, prior=-1.0),
    Input("log_margin", lambda c: np.log(c.margin + 0.2), prior=-0.5),
    Input("log_usual_share", lambda c: np.log(c.usual_share + 1e-4) + 4, scale=0.5, prior=0.5),
    Input("calm_now", lambda c: c.now.speed == 0, prior=0.5),
    Input("recent_calms", lambda c: c.recent_share - c.usual_share, scale=2),
    Input("time_of_day", lambda c: c.now.time_of_day[:2], parts=HARMONICS[:2]),
)


class Calms(Stateful):
    """A logistic regression, chiefly on how far the expected speed lies from zero."""

    def __init__(self, horizons: int, stations: int) -> None:
        self._growth = np.arange(1.0, horizons + 1)[:, None] ** VARIANCE_GROWTH
        self.ridge = PooledRidge(INPUTS, horizons, stations, local=10, pooled=1)
        self.share = RunningMean((2, stations), np.array([[RECENT_HALF_LIFE], [CLIMATE_HALF_LIFE]]))

    def step(self, now: Conditions, expected: Floats) -> tuple[Floats, Floats]:
        """The chance, and the inputs that `learn` needs back."""
        self.share.update(is_calm(now.observed))
        recent, usual = self.share.mean(self.share.pooled(USUAL_SHARE, 1), 1)
        variance = now.volatility**2 * self._growth + now.speed_variance
        margin = np.maximum(expected, 0) / np.sqrt(variance)
        inputs = INPUTS.matrix(NearCalm(now, margin, recent, usual), margin.shape)
        return special.expit(self.ridge.predict(inputs, *LOG_ODDS_RANGE)), inputs

    def learn(self, inputs: Floats, chance: Floats, outcome: Floats) -> None:
        self.ridge.learn_event(inputs, special.logit(chance), chance, is_calm(outcome))


def is_calm(speed: Floats) -> Floats:
    """1, 0 or NaN."""
    return np.heaviside(-speed, 1)
