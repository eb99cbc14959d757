"""The Matérn field of smoothness 1 on a mesh (Lindgren, Rue and Lindström 2011)."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from streamwind.arrays import Floats
from streamwind.inla.fields.mesh import Mesh


class Matern:
    """A field with θ = (log range, log σ), seen through a projection A of shape (sites, nodes).

    Its precision is Q = (k²C + G) C⁻¹ (k²C + G) / (4πk²σ²), with k = √8 / range.
    """

    def __init__(self, mesh: Mesh, projection: Floats) -> None:
        self.projection = projection
        self._mass = mesh.mass()
        self._stiffness = mesh.stiffness()

    def precision(self, theta: Floats) -> sparse.csc_array:
        """Return Q, at the nodes."""
        k_squared, scale = _coefficients(theta)
        operator = k_squared * sparse.diags_array(self._mass) + self._stiffness
        return sparse.csc_array(operator @ sparse.diags_array(1 / self._mass) @ operator / scale)

    def log_determinant(self, theta: Floats) -> float:
        """Return log det Q."""
        k_squared, scale = _coefficients(theta)
        eigenvalues, _ = self._spectrum
        return float(np.log(self._mass * (k_squared + eigenvalues) ** 2 / scale).sum())

    def covariance(self, theta: Floats) -> Floats:
        """Return A Q⁻¹ Aᵀ, at the sites."""
        k_squared, scale = _coefficients(theta)
        eigenvalues, modes = self._spectrum
        damped = modes / (k_squared + eigenvalues)
        return scale * (damped @ damped.T)

    @cached_property
    def _spectrum(self) -> tuple[Floats, Floats]:
        """Solve G v = λ C v, and return λ and A v.

        These v diagonalise Q whatever θ is, so no later covariance needs a factorisation.
        """
        root = np.sqrt(self._mass)
        eigenvalues, vectors = np.linalg.eigh(self._stiffness.toarray() / np.outer(root, root))
        return np.maximum(eigenvalues, 0), self.projection / root @ vectors


def _coefficients(theta: Floats) -> tuple[float, float]:
    """Return k² and 4πk²σ²."""
    k_squared = 8 * math.exp(-2 * theta[0])
    return k_squared, 4 * math.pi * k_squared * math.exp(2 * theta[1])
