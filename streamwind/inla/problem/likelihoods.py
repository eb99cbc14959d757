"""Likelihoods of a response y given its linear predictor η.

All three are log-concave in η, so the latent mode is unique and Newton's method finds it.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import expit, gammaincinv

from streamwind.arrays import Floats
from streamwind.inla.problem.priors import Prior, tail_shape_from


class Terms(NamedTuple):
    """A log likelihood ℓ summed over observations, and its derivatives in η at each."""

    value: float
    gradient: Floats
    """dℓ/dη."""
    curvature: Floats
    """w = −d²ℓ/dη², never negative."""


class Likelihood(Protocol):
    """What inference needs of a likelihood. `theta` holds one value for each of its priors."""

    @property
    def priors(self) -> tuple[Prior, ...]:
        """The priors of its own hyperparameters."""

    def level(self, response: Floats) -> float:
        """Return a constant predictor that fits roughly, from which to start."""

    def terms(self, response: Floats, predictor: Floats, theta: Floats) -> Terms:
        """Return the log likelihood with its first two derivatives."""

    def curvature_slope(self, response: Floats, predictor: Floats, theta: Floats) -> Floats:
        """Return dw/dη."""


@dataclass(frozen=True)
class _QuantileLinked:
    """A law with one shape parameter, whose `quantile` is exp(η)."""

    quantile: float
    shape_prior: Prior

    @property
    def priors(self) -> tuple[Prior, ...]:
        return (self.shape_prior,)

    def level(self, response: Floats) -> float:
        return math.log(np.quantile(response, self.quantile))


class Gamma(_QuantileLinked):
    """Gamma with shape κ = exp(θ), whose `quantile` is exp(η).

    The rate is q·exp(−η), where q is that quantile of Gamma(κ, 1).
    """

    def terms(self, response: Floats, predictor: Floats, theta: Floats) -> Terms:
        shape = math.exp(theta[0])
        log_rate = math.log(gammaincinv(shape, self.quantile)) - predictor
        scaled = response * np.exp(log_rate)
        value = (shape * log_rate + (shape - 1) * np.log(response) - scaled).sum()
        return Terms(value - response.size * math.lgamma(shape), scaled - shape, scaled)

    def curvature_slope(self, response: Floats, predictor: Floats, theta: Floats) -> Floats:
        return -self.terms(response, predictor, theta).curvature


@dataclass(frozen=True)
class Bernoulli:
    """Bernoulli with logit p = η."""

    @property
    def priors(self) -> tuple[Prior, ...]:
        return ()

    def level(self, response: Floats) -> float:
        successes = response.sum()
        return math.log((successes + 0.5) / (response.size - successes + 0.5))

    def terms(self, response: Floats, predictor: Floats, theta: Floats) -> Terms:
        chance = expit(predictor)
        softplus = np.maximum(predictor, 0) - np.log(np.maximum(chance, 1 - chance))
        value = response @ predictor - softplus.sum()
        return Terms(value, response - chance, chance * (1 - chance))

    def curvature_slope(self, response: Floats, predictor: Floats, theta: Floats) -> Floats:
        chance: Floats = expit(predictor)
        return chance * (1 - chance) * (1 - 2 * chance)


class GeneralisedPareto(_QuantileLinked):
    """Generalised Pareto with shape 0 < ξ < 1/2, whose `quantile` β is exp(η).

    P(Y > y) = (1 + z)^(−1/ξ), where z = ((1 − β)^(−ξ) − 1)·y·exp(−η).
    """

    def terms(self, response: Floats, predictor: Floats, theta: Floats) -> Terms:
        shape = tail_shape_from(theta[0])
        scaled = self._scaled(response, predictor, shape)
        power = 1 + 1 / shape
        value = (np.log(scaled / (shape * response)) - power * np.log1p(scaled)).sum()
        pull = power * scaled / (1 + scaled)
        return Terms(value, pull - 1, pull / (1 + scaled))

    def curvature_slope(self, response: Floats, predictor: Floats, theta: Floats) -> Floats:
        shape = tail_shape_from(theta[0])
        scaled = self._scaled(response, predictor, shape)
        return (1 + 1 / shape) * scaled * (scaled - 1) / (1 + scaled) ** 3

    def _scaled(self, response: Floats, predictor: Floats, shape: float) -> Floats:
        return math.expm1(-shape * math.log1p(-self.quantile)) * response * np.exp(-predictor)
