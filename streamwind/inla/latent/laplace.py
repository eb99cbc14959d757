"""The Laplace approximation: a Gaussian at the mode of p(x | θ, y), and from it p(θ | y)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.errors import FitError
from streamwind.inla.fields.autoregression import Autoregression
from streamwind.inla.latent.system import ApproximateSystem, BorderedSystem
from streamwind.inla.problem.model import LatentModel
from streamwind.inla.problem.priors import correlation_from
from streamwind.inla.solvers.solver import Factor

# Newton's method's limits, set by hand.
_TOLERANCE = 1e-4  # in η
_MOST_STEPS = 100
_MOST_HALVINGS = 20  # down to a millionth of the step
_LONGEST_STEP = 3.0  # in η; the likelihoods' curvature changes e-fold over about 1
_SLOW_CONTRACTION = 0.3  # a step above this share of the last asks for a new factorisation
_ROUNDING = 1e-3  # a fall in log density that may be rounding error, and does no harm if not


class Point(NamedTuple):
    """A latent vector x, with log p(y | x) − xᵀQx/2, its gradient and the curvature at each y."""

    latent: Floats
    value: float
    gradient: Floats
    curvature: Floats


class Conditional:
    """The model with θ fixed: a Gaussian prior of precision Q, times the likelihood."""

    def __init__(self, model: LatentModel, theta: Floats) -> None:
        self.model = model
        self.theta = theta
        self.parts = model.split_theta(theta)
        self.time = Autoregression(correlation_from(self.parts.correlation), len(model.response))
        if abs(self.time.correlation) == 1:
            raise FitError("the field's correlation in time has reached 1")
        self.space = model.field.solver.precision(self.parts.space)
        self.coefficient_precision = model.effects.precision(self.parts.cycle)

    def log_determinant(self) -> float:
        """Return log det Q, times the variance of the field's sum if that is constrained."""
        times, nodes = self.model.field_shape
        total = nodes * self.time.log_determinant + times * self.space.log_determinant
        if self.model.field.sums_to_zero:
            across_space = np.linalg.inv(self.space.matrix).sum()
            total += math.log(self.time.variance_of_sum * across_space)
        return total + self.model.effects.log_determinant(self.parts.cycle)

    def at(self, latent: Floats) -> Point:
        """Evaluate the unnormalised log density of x."""
        model = self.model
        field, coefficients = model.split_latent(latent)
        on_field = self.time.multiply(field @ self.space.matrix)
        restoring = np.concatenate([on_field.ravel(), self.coefficient_precision * coefficients])
        predictor = model.predictor(latent).take(model.seen)
        terms = model.likelihood.terms(model.observations, predictor, self.parts.likelihood)
        value = terms.value - float(latent @ restoring) / 2
        return Point(latent, value, model.pull_back(terms.gradient) - restoring, terms.curvature)

    def factorise(self, point: Point) -> BorderedSystem:
        """Factorise the negative Hessian H = Q + AᵀWA at a point."""
        return BorderedSystem(self.model, *self._field_block(point), self.coefficient_precision)

    def factorise_field(self, point: Point, covariance: Floats) -> ApproximateSystem:
        """Factorise only the field's block, given the coefficients' covariance from before."""
        return ApproximateSystem(self.model, *self._field_block(point), covariance)

    def _field_block(self, point: Point) -> tuple[Factor, Floats]:
        weights = self.model.spread(point.curvature)
        return self.model.field.solver.factorise(self.time, self.space, weights), weights


@dataclass(frozen=True)
class Laplace:
    """x | θ, y ≈ N(latent, H⁻¹). The mean needs no H, so that is factorised only on demand."""

    conditional: Conditional
    latent: Floats

    @cached_property
    def system(self) -> BorderedSystem:
        """H at the mode."""
        return self.conditional.factorise(self._mode)

    @cached_property
    def log_evidence(self) -> float:
        """log p(y | θ) = log p(y | x) − xᵀQx/2 + (log det Q − log det H)/2, at the mode x."""
        log_volume = self.conditional.log_determinant() - self.system.log_determinant
        return self._mode.value + log_volume / 2

    @cached_property
    def _mode(self) -> Point:
        return self.conditional.at(self.latent)

    @property
    def model(self) -> LatentModel:
        """The model that is approximated."""
        return self.conditional.model

    @property
    def theta(self) -> Floats:
        """The hyperparameters at which it is approximated."""
        return self.conditional.theta

    @property
    def log_posterior(self) -> float:
        """The log of p(θ, y), which is p(θ | y) up to a constant."""
        return self.log_evidence + self.model.log_prior(self.theta)

    def sums_of_squares(self) -> Floats:
        """Return those of the standardised residuals dℓ/dη and of the latent vector, xᵀQx.

        They are how the data bear on the hyperparameters. At the mode Qx = Aᵀ·dℓ/dη.
        """
        model, theta = self.model, self.conditional.parts.likelihood
        predictor = model.predictor(self.latent).take(model.seen)
        _, residuals, curvature = model.likelihood.terms(model.observations, predictor, theta)
        return np.array([residuals @ residuals / curvature.mean(), residuals @ predictor])

    def moved_to(self, theta: Floats, tolerance: float = _TOLERANCE) -> "Laplace":
        """Approximate at a nearby θ, starting from this mode and this factorisation."""
        return approximate(Conditional(self.model, theta), self.latent, self.system, tolerance)


def approximate(
    conditional: Conditional,
    start: Floats,
    system: BorderedSystem | ApproximateSystem | None = None,
    tolerance: float = _TOLERANCE,
    covariance: Floats | None = None,
) -> Laplace:
    """Find the mode by Newton's method, to within `tolerance` in every predictor.

    A step costs a fraction of a factorisation, so an old one serves for as long as the steps
    shrink quickly: a nearby `system`, or one made with the coefficients' earlier `covariance`.
    """
    point, last_size = conditional.at(start), math.inf
    if covariance is not None:
        system = conditional.factorise_field(point, covariance)
    for _ in range(_MOST_STEPS):
        fresh = system is None
        system = system or conditional.factorise(point)
        step = system.solve(point.gradient)
        size = float(np.abs(conditional.model.predictor(step)).max())
        if not math.isfinite(size):
            break
        stale = not fresh and size > _SLOW_CONTRACTION * last_size
        # What a step leaves is a share of it, up to twice that by which it shrank from the last.
        left = size if last_size == math.inf else size * min(1, 2 * size / last_size)
        if left < tolerance and not stale:
            return Laplace(conditional, point.latent + step)
        point = _advance(conditional, point, step * (_LONGEST_STEP / max(size, _LONGEST_STEP)))
        if stale:
            system = None
        last_size = size
    raise FitError("Newton's method did not find the latent mode")


def _advance(conditional: Conditional, point: Point, step: Floats) -> Point:
    """Take the step, halving it until the density does not fall."""
    for halvings in range(_MOST_HALVINGS):
        trial = conditional.at(point.latent + step / 2**halvings)
        if trial.value > point.value - _ROUNDING:
            return trial
    raise FitError("no step towards the latent mode raises the density")
