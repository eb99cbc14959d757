"""The paper's predictive law: Gamma draws, some of them replaced by threshold exceedances."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.predictive import pareto
from streamwind.predictive.law import Law

MAX_ITERATIONS = 60


@dataclass(frozen=True)
class GammaLaw(Law):
    """The first stage alone: the paper's baseline."""

    shape: Floats
    scale: Floats

    family = "gamma"

    def sf(self, speed: Floats) -> Floats:
        return special.gammaincc(self.shape, np.maximum(speed, 0) / self.scale)

    def ppf(self, level: Floats) -> Floats:
        return special.gammaincinv(self.shape, level) * self.scale

    def mean(self) -> Floats:
        return self.shape * self.scale


@dataclass(frozen=True)
class MixtureLaw(Law):
    """(1 − p) Gamma + p (threshold + GP), with p the exceedance rate.

    The Gamma is not truncated, so it too puts mass above the threshold.
    """

    shape: Floats
    scale: Floats
    threshold: Floats
    exceedance_rate: Floats
    tail_scale: Floats
    tail_shape: Floats

    family = "mixture"

    def sf(self, speed: Floats) -> Floats:
        gamma = GammaLaw(self.shape, self.scale).sf(speed)
        excess = pareto.sf(speed - self.threshold, self.tail_scale, self.tail_shape)
        return (1 - self.exceedance_rate) * gamma + self.exceedance_rate * excess

    def ppf(self, level: Floats) -> Floats:
        above = np.asarray(1 - level < self.sf(self.threshold)) & (level < 1)
        within = np.where(above, 0, level / np.maximum(1 - self.exceedance_rate, 1e-300))
        speed = np.array(GammaLaw(self.shape, self.scale).ppf(np.minimum(within, 1)))
        chosen = [np.broadcast_to(a, above.shape)[above] for a in (level, *vars(self).values())]
        speed[above] = MixtureLaw(*chosen[1:])._solve_above_threshold(1 - chosen[0])
        return speed

    def mean(self) -> Floats:
        tail = self.threshold + pareto.mean(self.tail_scale, self.tail_shape)
        return (1 - self.exceedance_rate) * self.shape * self.scale + self.exceedance_rate * tail

    def _solve_above_threshold(self, chance: Floats) -> Floats:
        """Newton's method on log sf, which is nearly linear there, kept inside a bracket."""
        low, high = self.threshold, np.full_like(chance, np.inf)
        speed = low
        for _ in range(MAX_ITERATIONS):
            left = self.sf(speed)
            low, high = np.where(left >= chance, speed, low), np.where(left < chance, speed, high)
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                miss = np.log(left / chance)
                if np.all((np.abs(miss) < 1e-10) | (high - low < 1e-12)):
                    break
                step = speed + miss * left / self._density_above_threshold(speed)
            ceiling = np.minimum(high, 4 * low + 1)
            speed = np.where((step >= low) & (step <= ceiling), step, (low + ceiling) / 2)
        return speed

    def _density_above_threshold(self, speed: Floats) -> Floats:
        reduced, excess = speed / self.scale, speed - self.threshold
        gamma = np.exp(self.shape * np.log(reduced) - reduced - special.gammaln(self.shape)) / speed
        hazard = 1 / (self.tail_scale + self.tail_shape * excess)
        tail = hazard * pareto.sf(excess, self.tail_scale, self.tail_shape)
        return (1 - self.exceedance_rate) * gamma + self.exceedance_rate * tail
