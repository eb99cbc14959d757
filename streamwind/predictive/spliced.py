"""The published law: a mass at calm, a truncated Gamma body and a generalized Pareto tail."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from types import EllipsisType
from typing import Self

import numpy as np
from scipy import special

from streamwind.arrays import Bools, Floats
from streamwind.predictive import gamma, pareto
from streamwind.predictive.law import Law


@dataclass(frozen=True)
class SplicedLaw(Law):
    """With G the Gamma's distribution function and u the threshold,

    F(y) = calm + (1 − calm − exceedance_rate) G(y)/G(u)    for 0 ≤ y ≤ u,
    1 − F(y) = exceedance_rate (1 + ξ (y − u)/σ)₊^(−1/ξ)    for y > u.
    """

    calm: Floats
    shape: Floats
    scale: Floats
    threshold: Floats
    exceedance_rate: Floats
    tail_scale: Floats
    tail_shape: Floats

    family = "spliced"

    def sf(self, speed: Floats) -> Floats:
        below = special.gammainc(
            self.shape, np.minimum(np.maximum(speed, 0), self.threshold) / self.scale
        )
        body = 1 - self.calm - self._body_weight * below
        excess = pareto.sf(speed - self.threshold, self.tail_scale, self.tail_shape)
        chance = np.where(speed < self.threshold, body, self.exceedance_rate * excess)
        return np.where(speed < 0, 1.0, chance)

    def ppf(self, level: Floats) -> Floats:
        beyond = (1 - level) / self.exceedance_rate
        in_tail = beyond <= 1
        in_body = ~in_tail & (level > self.calm)
        within = np.where(in_body, (level - self.calm) / self._body_weight, 0.5)
        body, tail = self._levels_with(in_body), self._levels_with(in_tail)
        speed = np.zeros(within.shape)
        speed[body] = in_body[body] * gamma.quantile(self.shape, within[body]) * self.scale
        excess = pareto.isf(np.minimum(beyond[tail], 1), self.tail_scale, self.tail_shape)
        speed[tail] = np.where(in_tail[tail], self.threshold + excess, speed[tail])
        return speed

    def mean(self) -> Floats:
        partial = special.gammainc(self.shape + 1, self.threshold / self.scale)
        body = self._body_weight * self.shape * self.scale * partial
        tail = self.threshold + pareto.mean(self.tail_scale, self.tail_shape)
        return body + self.exceedance_rate * tail

    def stacked(self) -> Floats:
        """The fields along a new first axis, from which `SplicedLaw(*stacked)` rebuilds it."""
        return np.array([getattr(self, field.name) for field in fields(self)])

    def scaled(self, factor: Floats) -> Self:
        """The law of the wind times `factor`."""
        lengths = ("scale", "threshold", "tail_scale")
        return replace(self, **{name: factor * getattr(self, name) for name in lengths})

    def with_calm(self, calm: Floats) -> Self:
        """The same law of the wind when it blows, with another chance that it does not."""
        rate = self.exceedance_rate * (1 - calm) / (1 - self.calm)
        return replace(self, calm=calm, exceedance_rate=rate)

    def _levels_with(self, cases: Bools) -> Bools | EllipsisType:
        """An index to the levels at which any law has a case. Most lie in one part for all laws."""
        if cases.ndim != np.ndim(self.shape) + 1:
            return ...
        return np.asarray(cases.any(axis=tuple(range(1, cases.ndim))))

    @cached_property
    def _body_weight(self) -> Floats:
        below = special.gammainc(self.shape, self.threshold / self.scale)
        return (1 - self.calm - self.exceedance_rate) / below
