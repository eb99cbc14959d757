"""Posterior means and variances, within the window and beyond its end."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.laplace import Laplace
from streamwind.inla.model import LatentModel


@dataclass(frozen=True)
class Posterior:
    """A weighted mixture of Laplace approximations at different hyperparameters.

    Methods that look ahead take the design's rows for steps 1, 2, … after the window, and return
    shape (steps, sites).
    """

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
        """Return the mean of η after the window."""
        return self._average([_mean_ahead(part, design) for part in self.parts])

    def variance_ahead(self, design: Floats) -> Floats:
        """Return the variance of η after the window."""
        mean = self.mean_ahead(design)
        return self._average(
            [
                _variance_ahead(part, design) + (_mean_ahead(part, design) - mean) ** 2
                for part in self.parts
            ]
        )

    def _average(self, values: list[Floats]) -> Floats:
        return np.asarray(sum(w * value for w, value in zip(self.weights, values, strict=True)))


def _decay(laplace: Laplace, steps: int) -> Floats:
    return np.asarray(laplace.conditional.time.correlation ** np.arange(1, steps + 1)[:, None])


def _mean_ahead(laplace: Laplace, design: Floats) -> Floats:
    """E η(T + h) = ρʰ u(T) + X(T + h)·b."""
    field, coefficients = laplace.model.split_latent(laplace.latent)
    latest = laplace.model.field.solver.projection @ field[-1]
    return _decay(laplace, len(design)) * latest + (design @ coefficients)[:, None]


def _variance_ahead(laplace: Laplace, design: Floats) -> Floats:
    """Var η(T + h) = Var(ρʰ u(T) + X(T + h)·b) + (1 − ρ²ʰ) times the field's prior variance."""
    system, solver = laplace.system, laplace.model.field.solver
    times, nodes = laplace.model.field_shape
    latest = np.zeros((len(solver.projection), times * nodes))
    latest[:, -nodes:] = solver.projection
    whitened = system.factor.forward(latest)
    decay = _decay(laplace, len(design))
    loading = (
        decay[:, :, None] * (whitened @ system.whitened_border.T) - system.pad(design)[:, None]
    )
    from_border = np.sum(loading @ system.border_covariance * loading, axis=2)
    from_field = decay**2 * np.sum(whitened**2, axis=1)
    innovations = (1 - decay**2) * solver.variance(laplace.conditional.parts.space)
    return np.asarray(from_border + from_field + innovations)
