"""The solver that holds the field on the whole mesh, and factorises it with CHOLMOD.

It needs scikit-sparse, the package's `cholmod` extra.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from sksparse import cholmod

from streamwind.arrays import Floats, Ints
from streamwind.inla.errors import FitError
from streamwind.inla.fields.autoregression import Autoregression
from streamwind.inla.fields.matern import Matern
from streamwind.inla.solvers.solver import SpatialPrecision


@dataclass(frozen=True)
class CholmodFactor:
    """A sparse Cholesky factor, with its fill-reducing permutation folded in."""

    factor: Any

    @property
    def log_determinant(self) -> float:
        return float(self.factor.logdet())

    def forward(self, rows: Floats) -> Floats:
        permuted = self.factor.apply_P(rows.T)
        return np.asarray(self.factor.solve_L(permuted, use_LDLt_decomposition=False)).T

    def backward(self, rows: Floats) -> Floats:
        permuted = self.factor.solve_Lt(rows.T, use_LDLt_decomposition=False)
        return np.asarray(self.factor.apply_Pt(permuted)).T


class CholmodSolver:
    """Solves on mesh × time; site i is row `row_of_site[i]` of the field's projection."""

    def __init__(self, field: Matern, row_of_site: Ints) -> None:
        self._field = field
        self.projection: Floats = field.projection[row_of_site]
        self._pattern: tuple[bytes, bytes] | None = None
        self._analysis: Any = None

    def precision(self, theta: Floats) -> SpatialPrecision:
        return SpatialPrecision(self._field.precision(theta), self._field.log_determinant(theta))

    def factorise(
        self, time: Autoregression, space: SpatialPrecision, weights: Floats
    ) -> CholmodFactor:
        beside = np.full(time.length - 1, time.off_diagonal)
        temporal = sparse.diags_array([beside, time.diagonal, beside], offsets=[-1, 0, 1])
        reading = sparse.kron(sparse.eye_array(time.length), self.projection, format="csr")
        observed = reading.T @ sparse.diags_array(weights.ravel()) @ reading
        matrix = sparse.csc_matrix(sparse.kron(temporal, space.matrix, format="csc") + observed)
        try:
            return CholmodFactor(self._analyse(matrix).cholesky(matrix))
        except cholmod.CholmodNotPositiveDefiniteError as error:
            raise FitError("the field's posterior precision is not positive definite") from error

    def _analyse(self, matrix: sparse.csc_matrix) -> Any:
        """Return the symbolic factorisation, which is kept while the pattern stays the same."""
        matrix.sort_indices()
        pattern = (matrix.indptr.tobytes(), matrix.indices.tobytes())
        if pattern != self._pattern:
            self._pattern, self._analysis = pattern, cholmod.analyze(matrix, mode="supernodal")
        return self._analysis
