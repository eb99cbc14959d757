"""The generalized Pareto tail, learned from out-of-sample exceedances."""

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.models.learned.conditions import Conditions
from streamwind.models.learned.memory import Pending, RunningMean, Stateful, columns
from streamwind.models.learned.regression import HALF_LIFE, DelayedRegression, by_horizon
from streamwind.predictive.spliced import SplicedLaw

THRESHOLD_LEVEL = 0.8
SHAPE_LIMITS = (-0.1, 0.3)
USUAL_SHAPE = 0.05
LARGEST_EXCESS = 15  # in mean excesses, so that one wild reading cannot fatten the tail


class Tail(Stateful):
    """Replaces a Gamma law above its 0.8 quantile.

    The exceedance rate and the mean excess are regressions that start from the Gamma's own. The
    shape ξ is pooled over stations.
    """

    def __init__(self, horizons: int, stations: int, inputs: int) -> None:
        neutral = by_horizon(horizons, *[0.0] * inputs)
        self.rate = DelayedRegression(neutral, stations, local=200, pooled=50)
        self.excess = DelayedRegression(neutral, stations, local=200, pooled=50)
        self.second_moment = RunningMean((horizons, stations), HALF_LIFE)
        self.issued = Pending(horizons, stations, 3)

    def learn(self, hour: int, wind: Floats) -> None:
        """`wind` is each forecast's outcome: NaN if it was calm, or is not to be learned."""
        threshold, rate, mean_excess = np.moveaxis(self.issued.due(hour), -1, 0)
        excess = np.minimum((wind - threshold) / mean_excess, LARGEST_EXCESS)
        self.rate.learn_event(hour, np.heaviside(excess, 0), rate)
        excess = np.where(excess > 0, excess, np.nan)
        self.excess.learn(hour, excess - 1)
        self.second_moment.update(excess**2)

    def splice(
        self, now: Conditions, inputs: Floats, calm: Floats, shape: Floats, scale: Floats
    ) -> SplicedLaw:
        """The law that is calm with that chance, and otherwise Gamma with this tail."""
        reduced = special.gammaincinv(shape, THRESHOLD_LEVEL)
        beyond = shape * special.gammaincc(shape + 1, reduced) / (1 - THRESHOLD_LEVEL)
        odds = self.rate.predict(now.hour, inputs, (-1.5, 1))
        rate = special.expit(special.logit(1 - THRESHOLD_LEVEL) + odds)
        stretch = np.exp(self.excess.predict(now.hour, inputs, (-1.5, 1.5)))
        threshold, mean_excess = reduced * scale, (beyond - reduced) * scale * stretch
        self.issued.note(now.hour, columns(threshold, rate, mean_excess))
        xi = np.broadcast_to(self._shape(), shape.shape)
        return SplicedLaw(
            calm, shape, scale, threshold, (1 - calm) * rate, mean_excess * (1 - xi), xi
        )

    def _shape(self) -> Floats:
        """By the method of moments: excesses of mean 1 have E x² = 2 (1 − ξ)/(1 − 2 ξ)."""
        low, usual, high = (
            2 * (1 - xi) / (1 - 2 * xi) for xi in (SHAPE_LIMITS[0], USUAL_SHAPE, SHAPE_LIMITS[1])
        )
        moment = self.second_moment.pooled(usual, 200).clip(low, high)
        return (moment - 2) / (2 * moment - 2)
