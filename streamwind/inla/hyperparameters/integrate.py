"""Integration over the hyperparameters by a central composite design.

The design is that of Rue, Martino and Chopin (2009), section 6.5.
"""

import itertools
import math

import numpy as np
from scipy.special import softmax

from streamwind.arrays import Floats
from streamwind.inla.errors import breakdowns_as_fit_errors
from streamwind.inla.hyperparameters.optimise import measure_curvature
from streamwind.inla.latent.laplace import Laplace
from streamwind.inla.latent.posterior import Posterior

# The design's radius over √dimensions, R-INLA's f0; above 1, so that the centre has weight.
_STRETCH = 1.1
_FALL_LIMITS = (0.5, 8)  # in log posterior; they keep a width within twice or half the Gaussian's


def central_composite_design(dimensions: int) -> tuple[Floats, Floats]:
    """Return the design's points, centre first, and their weights for a standard Gaussian.

    The others lie on a sphere, along the axes and at the corners of a cube. From five dimensions
    half of the corners are enough. The weights give the Gaussian's first two moments exactly.
    """
    corners = np.array(list(itertools.product([-1.0, 1.0], repeat=dimensions)))
    if dimensions >= 5:
        corners = corners[corners.prod(axis=1) > 0]
    axes = math.sqrt(dimensions) * np.eye(dimensions)
    sphere = _STRETCH * np.vstack([axes, -axes, corners])
    weights = np.full(len(sphere), 1 / (len(sphere) * _STRETCH**2))
    return np.vstack([np.zeros(dimensions), sphere]), np.append(1 - weights.sum(), weights)


def integrate(mode: Laplace) -> Posterior:
    """Mix the Laplace approximations at the design's points about the hyperparameters' mode."""
    points, gaussian_weights = central_composite_design(len(mode.theta))
    with breakdowns_as_fit_errors():
        curvatures, directions = np.linalg.eigh(measure_curvature(mode))
        axes = (directions / np.sqrt(curvatures)).T
        above, below = _half_widths(mode, axes), _half_widths(mode, -axes)
        widths = (above + below) / 2 + np.sign(points) * (above - below) / 2
        shifts = (points * widths)[1:] @ axes
        parts = (mode, *(mode.moved_to(mode.theta + shift) for shift in shifts))
        log_posteriors = np.array([part.log_posterior for part in parts])
    # Each weight is corrected by the ratio of the posterior to the density that placed its point.
    log_ratios = log_posteriors + (points**2 / 2 + np.log(widths)).sum(axis=1)
    return Posterior(parts, softmax(np.log(gaussian_weights) + log_ratios))


def _half_widths(mode: Laplace, axes: Floats) -> Floats:
    """Allow for skewness: scale each axis so that two of it lower the log posterior by two."""
    heights = np.array([mode.moved_to(mode.theta + 2 * axis).log_posterior for axis in axes])
    return np.sqrt(2 / (mode.log_posterior - heights).clip(*_FALL_LIMITS))
