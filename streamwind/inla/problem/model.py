"""A latent Gaussian model: y(t, s) ~ likelihood(η(t, s)), with η(t, s) = u(t, s) + X(t)·b."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.inla.problem.effects import Effects
from streamwind.inla.problem.likelihoods import Likelihood
from streamwind.inla.problem.priors import Prior
from streamwind.inla.solvers.solver import Solver


@dataclass(frozen=True)
class Field:
    """The field u: the solver's spatial field, joined over time by an AR(1)."""

    solver: Solver
    space_priors: tuple[Prior, ...]
    correlation_prior: Prior
    sums_to_zero: bool = False


class Hyperparameters(NamedTuple):
    """θ, split by the part of the model that each value governs."""

    likelihood: Floats
    space: Floats
    correlation: float
    cycle: float


@dataclass(frozen=True)
class LatentModel:
    """The model with its data.

    `response` has shape (times, sites), with NaN where nothing was observed, and `design` holds
    X, of shape (times, coefficients). The latent vector x is u at every time and node, then b.
    """

    likelihood: Likelihood
    field: Field
    effects: Effects
    design: Floats
    response: Floats

    @cached_property
    def priors(self) -> tuple[Prior, ...]:
        """One prior for each value of θ."""
        field = (*self.field.space_priors, self.field.correlation_prior)
        return (*self.likelihood.priors, *field, self.effects.cycle_prior)

    @cached_property
    def seen(self) -> Ints:
        """The flat indices of the observations in `response`."""
        return np.flatnonzero(~np.isnan(self.response))

    @cached_property
    def observations(self) -> Floats:
        """The response at those indices."""
        return self.response.take(self.seen)

    @cached_property
    def field_shape(self) -> tuple[int, int]:
        """(times, nodes)."""
        return len(self.response), self.field.solver.projection.shape[1]

    def log_prior(self, theta: Floats) -> float:
        """Return log p(θ)."""
        return sum(p.log_density(t) for p, t in zip(self.priors, theta.tolist(), strict=True))

    def split_theta(self, theta: Floats) -> Hyperparameters:
        """Name the parts of θ."""
        own = len(self.likelihood.priors)
        return Hyperparameters(theta[:own], theta[own:-2], float(theta[-2]), float(theta[-1]))

    def split_latent(self, latent: Floats) -> tuple[Floats, Floats]:
        """Return u, of shape (times, nodes), and b."""
        size = self.design.shape[1]
        return latent[:-size].reshape(self.field_shape), latent[-size:]

    def predictor(self, latent: Floats) -> Floats:
        """Return η = A x, of shape (times, sites)."""
        field, coefficients = self.split_latent(latent)
        return field.dot(self.field.solver.projection.T) + (self.design @ coefficients)[:, None]

    def spread(self, values: Floats) -> Floats:
        """Lay one value for each observation on the (times, sites) grid, with zeros elsewhere."""
        grid = np.zeros(self.response.size)
        grid[self.seen] = values
        return grid.reshape(self.response.shape)

    def pull_back(self, values: Floats) -> Floats:
        """Return Aᵀ times one value for each observation."""
        grid = self.spread(values)
        at_nodes = grid.dot(self.field.solver.projection)
        return np.concatenate([at_nodes.ravel(), grid.sum(axis=1) @ self.design])
