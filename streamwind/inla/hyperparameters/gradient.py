"""The gradient of the approximate log posterior in θ."""

from collections.abc import Callable

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.latent.laplace import Conditional, Laplace
from streamwind.inla.latent.moments import FieldMoments, covariances
from streamwind.inla.solvers.banded import BandedFactor

_DIFFERENCE_STEP = 1e-3  # in θ; a central difference then errs by about its square
_MODE_TOLERANCE = 1e-8  # in η; far below the step, by which the mode's error is divided


def gradient(laplace: Laplace) -> Floats:
    """Return the gradient: from H⁻¹ where the solver gives its blocks, or else by refitting."""
    factor = laplace.system.factor
    if isinstance(factor, BandedFactor):
        return _gradient_from_moments(laplace, factor)
    return gradient_by_refitting(laplace)


def gradient_by_refitting(laplace: Laplace) -> Floats:
    """Difference the log posterior itself, which takes two fits for each hyperparameter."""
    return _differences(
        lambda at: laplace.moved_to(at, _MODE_TOLERANCE).log_posterior, laplace.theta
    )


def _gradient_from_moments(laplace: Laplace, factor: BandedFactor) -> Floats:
    """Difference a function that has the same gradient but needs no factorisation.

    θ acts directly, through Q and the likelihood, and by moving the mode x, which changes the
    curvature w in log det H. With v = Var(η), the adjoint a = −H⁻¹Aᵀ(v·dw/dη)/2 carries that
    second effect. Holding x, v, a and M = H⁻¹ + x(x + 2a)ᵀ fixed, the function is

        log p(θ) + (log det Q − tr(Q M))/2 + Σ (ℓ − v·w/2 + (A a)·dℓ/dη).
    """
    model, own = laplace.model, laplace.conditional.parts.likelihood
    spread = covariances(laplace, factor)
    variance = spread.predictor.take(model.seen)
    predictor = model.predictor(laplace.latent).take(model.seen)
    slope = model.likelihood.curvature_slope(model.observations, predictor, own)
    adjoint = laplace.system.solve(model.pull_back(-variance * slope / 2))
    adjoint_predictor = model.predictor(adjoint).take(model.seen)

    field, coefficients = model.split_latent(laplace.latent)
    pulled_field, pulled_coefficients = model.split_latent(laplace.latent + 2 * adjoint)
    field_moments = spread.field + FieldMoments.of_products(field[None], pulled_field[None])
    coefficient_moments = spread.coefficients + coefficients * pulled_coefficients

    def likelihood_part(theta: Floats) -> float:
        terms = model.likelihood.terms(model.observations, predictor, theta)
        correction = adjoint_predictor @ terms.gradient - variance @ terms.curvature / 2
        return terms.value + float(correction)

    def latent_part(theta: Floats) -> float:
        prior = Conditional(model, np.concatenate([own, theta]))
        trace = np.vdot(prior.space.matrix, field_moments.weighed_by(prior.time))
        trace += prior.coefficient_precision @ coefficient_moments
        return float(prior.log_determinant() - trace) / 2

    parts = [
        _differences(likelihood_part, own),
        _differences(latent_part, laplace.theta[len(own) :]),
    ]
    return np.concatenate(parts) + _differences(model.log_prior, laplace.theta)


def _differences(function: Callable[[Floats], float], at: Floats) -> Floats:
    shifts = _DIFFERENCE_STEP * np.eye(len(at))
    rises = np.array([function(at + shift) - function(at - shift) for shift in shifts])
    return rises / (2 * _DIFFERENCE_STEP)
