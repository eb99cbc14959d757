"""Posterior means, within the window and beyond its end."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.latent.laplace import Laplace
from streamwind.inla.problem.model import LatentModel


@dataclass(frozen=True)
class Outlook:
    """The little of a posterior that forecasts need, as plain arrays."""

    correlations: Floats
    """ρ in each part of the mixture."""
    latest: Floats
    """u(T) in each part times the part's weight, of shape (parts, sites)."""
    coefficients: Floats

    def mean(self, design: Floats) -> Floats:
        """Return E η(T + h) = ρʰ u(T) + X(T + h)·b, given the design's rows for h = 1, 2, …"""
        decay = self.correlations ** np.arange(1, len(design) + 1)[:, None]
        return decay @ self.latest + (design @ self.coefficients)[:, None]


@dataclass(frozen=True)
class Posterior:
    """A weighted mixture of Laplace approximations at different hyperparameters."""

    parts: tuple[Laplace, ...]
    weights: Floats

    @classmethod
    def at_mode(cls, mode: Laplace) -> "Posterior":
        """Plug in the hyperparameters' mode: a mixture of one."""
        return cls((mode,), np.ones(1))

    @property
    def model(self) -> LatentModel:
        """The model that all parts approximate."""
        return self.parts[0].model

    def hyperparameters(self) -> dict[str, float]:
        """Return the mean of each hyperparameter on its natural scale, by its prior's name."""
        means = dict.fromkeys((prior.name for prior in self.model.priors), 0.0)
        for weight, part in zip(self.weights.tolist(), self.parts, strict=True):
            for prior, theta in zip(self.model.priors, part.theta.tolist(), strict=True):
                means[prior.name] += weight * prior.natural(theta)
        return means

    def fitted(self) -> Floats:
        """Return the mean of η in the window, of shape (times, sites)."""
        return self._average([part.model.predictor(part.latent) for part in self.parts])

    def outlook(self) -> Outlook:
        """Return what is needed to look beyond the window."""
        fields, coefficients = zip(
            *(self.model.split_latent(p.latent) for p in self.parts), strict=True
        )
        latest = np.array([field[-1] for field in fields]) @ self.model.field.solver.projection.T
        return Outlook(
            correlations=np.array([part.conditional.time.correlation for part in self.parts]),
            latest=self.weights[:, None] * latest,
            coefficients=self._average(coefficients),
        )

    def _average(self, values: Sequence[Floats]) -> Floats:
        return np.asarray(sum(w * value for w, value in zip(self.weights, values, strict=True)))
