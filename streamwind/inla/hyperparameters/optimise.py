"""The search for the hyperparameters' posterior mode, by a quasi-Newton method."""

import math
from typing import NamedTuple

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.errors import FitError
from streamwind.inla.hyperparameters.gradient import gradient
from streamwind.inla.latent.laplace import Laplace

_MOST_STEPS = 60  # set by hand, as are the line search's limits
_MOST_SHORTENINGS, _SHORTEN_BY = 5, 3
_LONGEST_STEP = 1.0  # in θ, so a factor of e in a precision or a range
_LEAST_CURVATURE = 0.1  # a posterior standard deviation of about 3, wider than any of the priors
_DIFFERENCE_STEP = 0.005  # in θ, for the Hessian; set by hand
_MODE_TOLERANCE = 1e-6  # in η; far below that step, by which the mode's error is divided
_DAMPING = 0.2  # Powell's (1978) own value


class Summit(NamedTuple):
    """Where a climb ended, the curvature it had learned, and the step it left untaken."""

    laplace: Laplace
    curvature: Floats
    next_step: Floats
    steps: int


def measure_curvature(laplace: Laplace) -> Floats:
    """Return the negative Hessian of the log posterior, made positive definite."""
    probes = [laplace.theta, *(laplace.theta + _DIFFERENCE_STEP * np.eye(len(laplace.theta)))]
    # Differences magnify any error in the latent modes, so the first is refined too.
    here, *around = (gradient(laplace.moved_to(probe, _MODE_TOLERANCE)) for probe in probes)
    rows = (here - np.array(around)) / _DIFFERENCE_STEP
    if not np.isfinite(rows).all():
        raise FitError("the hyperparameters' curvature is not finite")
    values, vectors = np.linalg.eigh((rows + rows.T) / 2)
    return np.asarray(vectors * np.maximum(np.abs(values), _LEAST_CURVATURE) @ vectors.T)


def climb(laplace: Laplace, curvature: Floats, tolerance: float) -> Summit:
    """Take BFGS steps until the next promises to add less than `tolerance` to the log posterior."""
    slope = gradient(laplace)
    for steps in range(_MOST_STEPS):
        step = np.asarray(np.linalg.solve(curvature, slope), float)
        gain = float(slope @ step) / 2
        if not math.isfinite(gain):
            break
        step *= _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
        if gain < tolerance:
            return Summit(laplace, curvature, step, steps)
        higher = _step_up(laplace, step)
        if higher is None:  # rounding error now outweighs what is left to gain
            return Summit(laplace, curvature, np.zeros_like(step), steps)
        new_slope = gradient(higher)
        curvature = _updated(curvature, higher.theta - laplace.theta, slope - new_slope)
        laplace, slope = higher, new_slope
    raise FitError("the hyperparameters did not converge")


def _step_up(laplace: Laplace, step: Floats) -> Laplace | None:
    """Take the step, shortening it until the fit succeeds and the log posterior rises."""
    for shortenings in range(_MOST_SHORTENINGS):
        try:
            trial = laplace.moved_to(laplace.theta + step / _SHORTEN_BY**shortenings)
            if trial.log_posterior > laplace.log_posterior:
                return trial
        except FitError:
            continue
    return None


def _updated(curvature: Floats, step: Floats, fall: Floats) -> Floats:
    """Apply the BFGS update for a `fall` in gradient, with Powell's damping to keep it definite."""
    expected = curvature @ step
    expected_bend, bend = step @ expected, step @ fall
    if bend < _DAMPING * expected_bend:
        share = (1 - _DAMPING) * expected_bend / (expected_bend - bend)
        fall = share * fall + (1 - share) * expected
    learned = np.outer(fall, fall) / (step @ fall) - np.outer(expected, expected) / expected_bend
    return np.asarray(curvature + learned)
