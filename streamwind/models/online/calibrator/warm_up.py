"""Shrinkage of a young model's median towards the last value."""

import numpy as np

from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.small_arrays import clipped
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.conditions import Conditions
from streamwind.models.online.nowcast.field import CLIMATE_HALF_LIFE
from streamwind.predictive.spliced import SplicedLaw

# All tuned on the first week's error, as `benchmarks.cold_start` measures it.
SHRINKAGE_HOURS = 300  # with readings, after which there is none
SHRINKAGE_POWER = 4  # of the share of those hours that have passed, by which it eases
SMALL_CHANGE = 0.15  # volatilities, to which the share of repeated readings is added
USUAL_REPEATS, REPEATS_PRIOR_HOURS = 0.2, 10
LARGE_CHANGE_SHRINKAGE = 0.4
LEAST_CHANCE_OF_WIND = 0.6  # where it blows now; above a half, so that the median is no calm
FACTOR_RANGE = 2 / 3, 3 / 2


class WarmUpShrinkage(Stateful):
    """Young coefficients are noisy, and where speeds are rounded the last value is often exact."""

    def __init__(self, stations: int) -> None:
        self.repeats = RunningMean((1, stations), CLIMATE_HALF_LIFE)

    def apply(self, law: SplicedLaw, now: Conditions, hours: int) -> SplicedLaw:
        """Draw the median to the last value: a small change wholly, and the rest in part."""
        if hours >= SHRINKAGE_HOURS:
            return law
        strength = 1 - (hours / SHRINKAGE_HOURS) ** SHRINKAGE_POWER
        self.repeats.update(np.heaviside(-np.abs(now.change), 1))
        blowing = now.observed > 0
        law = law.with_calm(np.minimum(law.calm, 1 - LEAST_CHANCE_OF_WIND * strength * blowing))
        median = np.maximum(law.ppf(np.array(0.5)), 1e-9)
        change = median - now.speed
        repeats = self.repeats.pooled(USUAL_REPEATS, REPEATS_PRIOR_HOURS)
        small = clipped(change, now.volatility * (SMALL_CHANGE + repeats))
        factor = 1 - strength * (small + LARGE_CHANGE_SHRINKAGE * (change - small)) / median
        return law.scaled(np.where(blowing, factor.clip(*FACTOR_RANGE), 1))
