"""Posterior means, within the window and beyond its end."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.laplace import Laplace
from streamwind.inla.model import LatentModel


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
        thetas = np.array([part.theta for part in self.parts]).T
        return {
            prior.name: float(self.weights @ [prior.natural(theta) for theta in values])
            for prior, values in zip(self.model.priors, thetas, strict=True)
        }

    def fitted(self) -> Floats:
        """Return the mean of η in the window, of shape (times, sites)."""
        return self._average([part.model.predictor(part.latent) for part in self.parts])

    def mean_ahead(self, design: Floats) -> Floats:
        """Return the mean of η, (steps, sites), for the design's rows of steps 1, 2, … ahead."""
        return self._average([_mean_ahead(part, design) for part in self.parts])

    def _average(self, values: list[Floats]) -> Floats:
        return np.asarray(sum(w * value for w, value in zip(self.weights, values, strict=True)))


def _mean_ahead(laplace: Laplace, design: Floats) -> Floats:
    """E η(T + h) = ρʰ u(T) + X(T + h)·b."""
    field, coefficients = laplace.model.split_latent(laplace.latent)
    latest = laplace.model.field.solver.projection @ field[-1]
    decay = laplace.conditional.time.correlation ** np.arange(1, len(design) + 1)[:, None]
    return decay * latest + (design @ coefficients)[:, None]
