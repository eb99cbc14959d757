"""Effects that all sites share: an intercept, slopes on covariates and a cyclic random walk."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.inla.problem.priors import Prior


@dataclass(frozen=True)
class Effects:
    """The priors of the coefficients b in a predictor's term X b.

    The coefficients are, in order: an intercept with a flat prior; `period` − 1 amplitudes of the
    cyclic walk, whose log precision is the one hyperparameter here; and `slopes` slopes.
    """

    period: int
    cycle_prior: Prior
    slopes: int = 0
    slope_precision: float = 0.001  # R-INLA's default for a fixed effect

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return self.period + self.slopes

    def precision(self, theta: float) -> Floats:
        """Return the diagonal of the coefficients' prior precision."""
        _, roughness = cyclic_walk(self.period)
        slopes = np.full(self.slopes, self.slope_precision)
        return np.concatenate([[0.0], math.exp(theta) * roughness, slopes])

    def log_determinant(self, theta: float) -> float:
        """Return the log determinant of that precision.

        Counting the intercept's entry as 2π gives it the density 1.
        """
        return math.log(2 * math.pi) + float(np.log(self.precision(theta)[1:]).sum())


def design_matrix(period: int, phases: Ints, covariates: Floats | None = None) -> Floats:
    """Return the rows of X for these phases of the cycle and these rows of covariates."""
    waves, _ = cyclic_walk(period)
    design = np.ones(
        (len(phases), period + (0 if covariates is None else covariates.shape[1])), order="F"
    )
    design[:, 1:period] = waves[phases % period]
    if covariates is not None:
        design[:, period:] = covariates
    return design


@cache
def cyclic_walk(period: int) -> tuple[Floats, Floats]:
    """Diagonalise the cyclic second-order random walk that sums to zero.

    Its precision τ·DᵀD, with D the cyclic second difference, has the Fourier waves as
    eigenvectors, and leaving out the constant wave is the constraint. Returns the orthonormal
    waves, of shape (period, period − 1), and their precisions, scaled so that the walk has unit
    variance at τ = 1.
    """
    frequencies = 2 * math.pi * np.arange(1, period) / period
    angles = np.outer(np.arange(period), frequencies)
    waves = (np.cos(angles) + np.sin(angles)) / math.sqrt(period)
    roughness = (2 - 2 * np.cos(frequencies)) ** 2
    return waves, roughness * np.sum(1 / roughness) / period
