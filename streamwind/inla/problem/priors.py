"""Priors for hyperparameters, as densities on the unbounded scale that the optimiser uses.

Each density includes the Jacobian of its scale, so modes are those that R-INLA reports.
Penalised-complexity (PC) priors are exponential in a distance from a simpler model
(Simpson et al. 2017) and are set by one statement of probability.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

from scipy.optimize import brentq
from scipy.special import exprel

LARGEST_TAIL_SHAPE = 0.5  # as in R-INLA; beyond it the variance is infinite

# Where a cold fit starts, in θ. The first is R-INLA's default, and the rest are set by hand.
_START_LOG_PRECISION = 4.0
_START_LOG_DEVIATION = math.log(0.5)
_START_CORRELATION = 3.0  # ρ = 0.9
_START_TAIL_SHAPE = -1.7  # ξ = 0.08
_START_DIFFUSE_PRECISION = 4.0  # τ itself, not θ
_TRAP_LOG_PRECISION = math.log(1000)  # a deviation of 0.03, below which an effect is as good as off


@dataclass(frozen=True)
class Prior:
    """One hyperparameter θ: its natural value, its log density and where a cold fit starts."""

    name: str
    natural: Callable[[float], float]
    log_density: Callable[[float], float]
    start: float
    trap: float = math.inf
    """Above this θ the data may lose their pull, so that no climb finds its way back."""


def correlation_from(theta: float) -> float:
    """Invert θ = log((1 + ρ) / (1 − ρ))."""
    return math.tanh(theta / 2)


def tail_shape_from(theta: float) -> float:
    """Invert θ = logit(2ξ), which keeps 0 < ξ < 1/2 and so the variance finite."""
    return LARGEST_TAIL_SHAPE / (1 + math.exp(-theta))


def gamma_prior(name: str, shape: float, rate: float, start: float) -> Prior:
    """Give θ = log x the prior x ~ Gamma(shape, rate); a cold fit starts at x = `start`."""
    constant = shape * math.log(rate) - math.lgamma(shape)

    def log_density(theta: float) -> float:
        return constant + shape * theta - rate * math.exp(theta)

    return Prior(name, math.exp, log_density, math.log(start))


def diffuse_precision_prior(name: str, shape: float, rate: float) -> Prior:
    """Give θ = log τ a Gamma prior with a small rate.

    The posterior then has a second mode at the prior's own, where the effect is switched off.
    A short window can fall into it, so a cold fit starts well below.
    """
    prior = gamma_prior(name, shape, rate, start=_START_DIFFUSE_PRECISION)
    return replace(prior, trap=_TRAP_LOG_PRECISION)


def deviation_prior(name: str, limit: float, chance: float) -> Prior:
    """Give θ = log σ the PC prior with P(σ > limit) = chance."""
    log_density = _exponential_in_power(-math.log(chance) / limit, 1.0)
    return Prior(name, math.exp, log_density, _START_LOG_DEVIATION)


def precision_prior(name: str, limit: float, chance: float) -> Prior:
    """Give θ = log τ the PC prior with P(1/√τ > limit) = chance."""
    log_density = _exponential_in_power(-math.log(chance) / limit, -0.5)
    return Prior(name, math.exp, log_density, _START_LOG_PRECISION)


def range_prior(name: str, limit: float, chance: float) -> Prior:
    """Give θ = log r the PC prior of a planar Matérn range with P(r < limit) = chance."""
    log_density = _exponential_in_power(-math.log(chance) * limit, -1.0)
    return Prior(name, math.exp, log_density, math.log(limit))


def correlation_prior(name: str, limit: float, chance: float) -> Prior:
    """Give ρ the PC prior with P(ρ > limit) = chance, in the distance √(1 − ρ) from ρ = 1."""
    rate = _truncated_rate(math.sqrt((1 - limit) / 2), chance)

    def log_density(theta: float) -> float:
        squared = 1 / (1 + math.exp(theta))  # (1 − ρ) / 2, the squared distance scaled to (0, 1)
        distance = math.sqrt(squared)
        log_jacobian = theta + 3 * math.log(distance) - math.log(2)
        return _truncated_log_density(distance, rate) + log_jacobian

    return Prior(name, correlation_from, log_density, _START_CORRELATION)


def tail_prior(name: str, limit: float, chance: float) -> Prior:
    """Give ξ the PC prior with P(ξ > limit) = chance, in the distance ξ√(2/(1 − ξ)) from ξ = 0."""
    rate = _truncated_rate(limit * math.sqrt(2 / (1 - limit)), 1 - chance)

    def log_density(theta: float) -> float:
        shape = tail_shape_from(theta)
        distance = shape * math.sqrt(2 / (1 - shape))
        jacobian = distance * (1 - shape / 2) / (1 - shape) / (1 + math.exp(theta))
        return _truncated_log_density(distance, rate) + math.log(jacobian)

    return Prior(name, tail_shape_from, log_density, _START_TAIL_SHAPE)


def _exponential_in_power(rate: float, power: float) -> Callable[[float], float]:
    """Return the log density of θ when exp(power · θ) is exponential."""
    constant = math.log(rate * abs(power))
    return lambda theta: constant + power * theta - rate * math.exp(power * theta)


def _truncated_log_density(distance: float, rate: float) -> float:
    """Return the log density of an exponential truncated to (0, 1)."""
    return -rate * distance - math.log(exprel(-rate))


@lru_cache(maxsize=16)
def _truncated_rate(distance: float, chance: float) -> float:
    """Return the rate that puts `chance` below `distance` in that truncated exponential."""

    def surplus(rate: float) -> float:
        return float(distance * exprel(-rate * distance) / exprel(-rate) - chance)

    return float(brentq(surplus, -700.0, 1e9, maxiter=200))
