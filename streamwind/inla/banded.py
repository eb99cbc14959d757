"""The solver that holds the field only where it is observed.

Observations touch the field at a few nodes, so the rest integrate out exactly and leave a dense
covariance there. The precision over time is then block tridiagonal: a band for LAPACK.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import lapack

from streamwind.arrays import Floats, Ints
from streamwind.inla.autoregression import Autoregression
from streamwind.inla.errors import FitError
from streamwind.inla.solver import SpatialPrecision


@dataclass(frozen=True)
class BandedFactor:
    """A Cholesky factor of a block tridiagonal matrix whose off-diagonal blocks are `coupling`.

    `band[t, j, d]` is L's entry d places below the diagonal in the column of node j at time t.
    """

    band: Floats
    coupling: Floats

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self.band[:, :, 0]).sum())

    def forward(self, rows: Floats) -> Floats:
        return _solve_triangular(self.band, rows, "N")

    def backward(self, rows: Floats) -> Floats:
        return _solve_triangular(self.band, rows, "T")

    def inverse_blocks(self) -> tuple[Floats, Floats]:
        """Return the blocks V(t, t) and V(t, t + 1) of the inverse, by Takahashi's recursion.

        With D the inverse of L(t, t) L(t, t)ᵀ and the gain G = −D·coupling,
        V(t, t + 1) = G V(t + 1, t + 1) and V(t, t) = D + G V(t + 1, t + 1) Gᵀ.
        """
        times, nodes, _ = self.band.shape
        within_block = np.add.outer(np.arange(nodes), np.arange(nodes)) < nodes
        identities = np.tile(np.eye(nodes), times)
        roots = _solve_triangular(self.band[:, :, :nodes] * within_block, identities, "N")
        roots = roots.reshape(nodes, times, nodes)
        own = roots.transpose(1, 0, 2) @ roots.transpose(1, 2, 0).copy()
        gains = (own.reshape(-1, nodes) @ -self.coupling).reshape(own.shape)
        diagonal = _accumulate(own, gains)
        return diagonal, gains[:-1] @ diagonal[1:]


class BandedSolver:
    """Solves at the nodes whose `covariance` is given; site i lies at node `node_of_site[i]`."""

    def __init__(self, covariance: Callable[[Floats], Floats], node_of_site: Ints) -> None:
        self._covariance = covariance
        self.projection: Floats = np.eye(node_of_site.max() + 1)[node_of_site]

    def precision(self, theta: Floats) -> SpatialPrecision:
        root, failed = lapack.dpotrf(self._covariance(theta), lower=True)
        if failed:
            raise FitError("the field's covariance is not positive definite")
        inverse, _ = lapack.dtrtri(root, lower=True)
        return SpatialPrecision(inverse.T @ inverse, -2 * np.log(root.diagonal()).sum())

    def factorise(
        self, time: Autoregression, space: SpatialPrecision, weights: Floats
    ) -> BandedFactor:
        nodes = len(space.matrix)
        rows, columns, block = _band_layout(nodes)
        entries = space.matrix[rows, columns]
        scales = np.column_stack([time.diagonal, np.full(time.length, time.off_diagonal)])
        patterns = np.stack([entries * (block == 0), entries * (block == 1)])
        band = (scales @ patterns.reshape(2, -1)).reshape(time.length, nodes, 2 * nodes)
        band[:, :, 0] += weights @ self.projection
        root, failed = lapack.dpbtrf(band.reshape(-1, 2 * nodes).T, lower=True, overwrite_ab=True)
        if failed:
            raise FitError("the field's posterior precision is not positive definite")
        return BandedFactor(root.T.reshape(band.shape), time.off_diagonal * space.matrix)


def single_series() -> BandedSolver:
    """Return the solver for a field of one site, whose θ is its log marginal precision."""
    return BandedSolver(lambda theta: np.exp(-theta).reshape(1, 1), np.zeros(1, dtype=np.int64))


@cache
def _band_layout(nodes: int) -> tuple[Ints, Ints, Ints]:
    """For each place in one time's band: its row and column in Λ, and how many times later."""
    columns, below = np.mgrid[:nodes, : 2 * nodes]
    block, rows = np.divmod(columns + below, nodes)
    return rows, columns, block


def _solve_triangular(band: Floats, rows: Floats, transpose: str) -> Floats:
    packed = band.reshape(-1, band.shape[2]).T
    solution: Floats = lapack.dtbtrs(packed, rows.T, uplo="L", trans=transpose)[0]
    return solution.T


def _accumulate(own: Floats, gains: Floats) -> Floats:
    """Solve V(t) = own(t) + G(t) V(t + 1) G(t)ᵀ backwards from V(last) = own(last).

    Joining steps in pairs halves the problem, so NumPy is called log(times) times, not `times`.
    """
    pairs = len(own) // 2
    if pairs == 0:
        return own
    first_gains = gains[: 2 * pairs : 2]
    joined_own, joined_gains = own[::2].copy(), gains[::2].copy()
    joined_own[:pairs] += _sandwich(first_gains, own[1::2])
    joined_gains[:pairs] = first_gains @ gains[1::2]
    total = own.copy()
    total[::2] = _accumulate(joined_own, joined_gains)
    total[1:-1:2] += _sandwich(gains[1:-1:2], total[2::2])
    return total


def _sandwich(outer: Floats, inner: Floats) -> Floats:
    return outer @ inner @ outer.mT.copy()
