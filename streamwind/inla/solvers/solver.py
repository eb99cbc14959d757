"""What inference needs of linear algebra.

The field's prior precision is R ⊗ Λ, for R in time and Λ in space. A solver decides at which
nodes the field is held, and factorises that matrix once observations have added their curvature.
Vectors list all nodes at the first time, then all at the second, and so on.
"""

from typing import Any, NamedTuple, Protocol

from streamwind.arrays import Floats
from streamwind.inla.fields.autoregression import Autoregression


class SpatialPrecision(NamedTuple):
    """Λ, as a dense or a sparse array, and its log determinant."""

    matrix: Any
    log_determinant: float
    covariance_root: Any = None
    """For a dense Λ, the C with C Cᵀ = Λ⁻¹."""


class Factor(Protocol):
    """A square root L of the field's posterior precision L Lᵀ."""

    @property
    def log_determinant(self) -> float:
        """The log determinant of L Lᵀ."""

    def forward(self, rows: Floats) -> Floats:
        """Apply L⁻¹ to each row."""

    def backward(self, rows: Floats) -> Floats:
        """Apply L⁻ᵀ to each row."""


class Solver(Protocol):
    """A spatial field with hyperparameters `theta`, and a way to factorise it over time."""

    @property
    def projection(self) -> Floats:
        """The matrix, of shape (sites, nodes), that reads the field at the sites."""

    def precision(self, theta: Floats) -> SpatialPrecision:
        """Return Λ at the nodes."""

    def factorise(self, time: Autoregression, space: SpatialPrecision, weights: Floats) -> Factor:
        """Factorise R ⊗ Λ plus the curvature `weights`, of shape (times, sites)."""
