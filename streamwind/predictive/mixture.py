"""The paper's predictive law: Gamma draws, some of them replaced by threshold exceedances."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.predictive import gamma, pareto
from streamwind.predictive.law import Law

MAX_ITERATIONS = 60
NEAR = 3e-6  # in log sf. Newton's last step from there leaves about its square.


@dataclass(frozen=True)
class GammaLaw(Law):
    """The first stage alone: the paper's baseline."""

    shape: Floats
    scale: Floats

    family = "gamma"

    def sf(self, speed: Floats) -> Floats:
        return special.gammaincc(self.shape, np.maximum(speed, 0) / self.scale)

    def ppf(self, level: Floats) -> Floats:
        return gamma.quantile(self.shape, level) * self.scale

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
        body = GammaLaw(self.shape, self.scale).sf(speed)
        excess = pareto.sf(speed - self.threshold, self.tail_scale, self.tail_shape)
        return (1 - self.exceedance_rate) * body + self.exceedance_rate * excess

    def ppf(self, level: Floats) -> Floats:
        at_threshold = self.sf(self.threshold)
        above = np.asarray(1 - level < at_threshold) & (level < 1)
        within = np.where(above, 0.5, level / np.maximum(1 - self.exceedance_rate, 1e-300))
        speed = np.array(GammaLaw(self.shape, self.scale).ppf(np.minimum(within, 1)))
        if not above.any():
            return speed
        known = 1 - level, at_threshold, self._density_above_threshold(self.threshold)
        chosen = [np.broadcast_to(a, above.shape)[above] for a in (*known, *vars(self).values())]
        speed[above] = _solve_above_threshold(MixtureLaw(*chosen[3:]), *chosen[:3])
        return speed

    def mean(self) -> Floats:
        tail = self.threshold + pareto.mean(self.tail_scale, self.tail_shape)
        return (1 - self.exceedance_rate) * self.shape * self.scale + self.exceedance_rate * tail

    def _density_above_threshold(self, speed: Floats) -> Floats:
        reduced, excess = speed / self.scale, speed - self.threshold
        body = np.exp(self.shape * np.log(reduced) - reduced - special.gammaln(self.shape)) / speed
        hazard = 1 / (self.tail_scale + self.tail_shape * excess)
        tail = hazard * pareto.sf(excess, self.tail_scale, self.tail_shape)
        return (1 - self.exceedance_rate) * body + self.exceedance_rate * tail


def _solve_above_threshold(law: MixtureLaw, chance: Floats, sf: Floats, density: Floats) -> Floats:
    """Newton's method on log sf, which is nearly linear there, kept inside a bracket.

    It starts at the threshold, where `sf` and `density` are given. Each case leaves when solved.
    """
    found, unsolved = np.empty_like(chance), np.arange(len(chance))
    speed, low, high = law.threshold, law.threshold, np.full_like(chance, np.inf)
    for _ in range(MAX_ITERATIONS):
        low, high = np.where(sf >= chance, speed, low), np.where(sf < chance, speed, high)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            miss = np.log(sf / chance)
            step = speed + miss * sf / density
            ceiling = np.minimum(high, 4 * low + 1)
            inside = (step >= low) & (step <= ceiling)
            found[unsolved] = speed = np.where(inside, step, (low + ceiling) / 2)
            (left,) = np.nonzero(~(inside & (np.abs(miss) < NEAR)) & (high - low >= 1e-12))
            if not len(left):
                break
            law = MixtureLaw(*(values[left] for values in vars(law).values()))
            unsolved, chance = unsolved[left], chance[left]
            speed, low, high = speed[left], low[left], high[left]
            sf, density = law.sf(speed), law._density_above_threshold(speed)
    return found
