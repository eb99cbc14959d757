"""The solver that holds the field only where it is observed.

Observations touch the field at a few nodes, so the rest integrate out exactly and leave a dense
covariance C Cᵀ there. Writing u(t) = C v(t) turns the precision R ⊗ Λ + W into R ⊗ I + CᵀWC, in
which a node is tied to no other node of another time: a band for LAPACK, one time wide.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from streamwind.arrays import Floats, Ints
from streamwind.inla.errors import FitError
from streamwind.inla.fields.autoregression import Autoregression
from streamwind.inla.solvers.solver import SpatialPrecision

_PRECISIONS_KEPT = 8  # enough for three stages, and the four about which one takes a gradient


@dataclass(frozen=True)
class BandedFactor:
    """The Cholesky factor of v's precision, as diag(`scales`) times a unit triangle L.

    `band[t, j]` is the row of L for node j at time t, from that node at t − 1 to the diagonal.
    """

    band: Floats
    scales: Floats
    time: Autoregression
    space: SpatialPrecision

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self.scales).sum()) + self.time.length * self.space.log_determinant

    def forward(self, rows: Floats) -> Floats:
        scaled = _at_each_time(rows, self.space.covariance_root)
        scaled /= self.scales
        return _solve_in_place(self.band, scaled)

    def backward(self, rows: Floats) -> Floats:
        solved = _solve_in_place(self.band, rows.copy(), transposed=True)
        solved /= self.scales
        return _at_each_time(solved, self.space.covariance_root.T)

    def inverse_blocks(self) -> tuple[Floats, Floats]:
        """Return the blocks V(t, t) and V(t, t + 1) of u's covariance, by Takahashi's recursion.

        With D the covariance of u(t) given u(t + 1), and the gain G = −D·R(t, t + 1)Λ,
        V(t, t + 1) = G V(t + 1, t + 1) and V(t, t) = D + G V(t + 1, t + 1) Gᵀ.
        """
        times, nodes, _ = self.band.shape
        same_time = np.add.outer(np.arange(nodes), np.arange(nodes + 1)) >= nodes
        roots = np.tile(self.space.covariance_root, times) / self.scales
        roots = _solve_in_place(self.band * same_time, roots).reshape(nodes, times, nodes)
        own = roots.transpose(1, 0, 2) @ roots.transpose(1, 2, 0).copy()
        gains = _at_each_time(own, -self.time.off_diagonal * self.space.matrix)
        diagonal = _accumulate(own, gains)
        return diagonal, gains[:-1] @ diagonal[1:]


class BandedSolver:
    """Solves at the nodes whose `covariance` is given; site i lies at node `node_of_site[i]`."""

    def __init__(self, covariance: Callable[[Floats], Floats], node_of_site: Ints) -> None:
        self.projection: Floats = np.eye(node_of_site.max() + 1)[node_of_site]
        self._lower_triangle = np.tri(self.projection.shape[1])
        # θ rests between tunings, so most hours ask for the Λ of the hour before.
        self._precision = lru_cache(_PRECISIONS_KEPT)(
            lambda *theta: _inverted(covariance(np.array(theta)))
        )

    def precision(self, theta: Floats) -> SpatialPrecision:
        return self._precision(*theta.tolist())

    def factorise(
        self, time: Autoregression, space: SpatialPrecision, weights: Floats
    ) -> BandedFactor:
        root, nodes = space.covariance_root, len(space.matrix)
        blocks = _at_each_time(
            np.einsum("ti,ij->tji", weights.dot(self.projection), root, order="C"), root
        )
        # Read in rows that are one longer, a triangle has its diagonal in the last column.
        band = np.zeros((time.length, nodes + 1, nodes))
        np.multiply(blocks, self._lower_triangle, out=band[:, 1:])
        band = band.reshape(time.length, nodes, nodes + 1)
        band[:, :, 0] = time.off_diagonal
        band[:, :, -1] += time.diagonal[:, None]
        factor, failed = lapack.dpbtrf(band.reshape(-1, nodes + 1).T, overwrite_ab=True)
        if failed:
            raise FitError("the field's posterior precision is not positive definite")
        scales = factor[-1].copy()
        factor /= scales  # solves are then nearly twice as fast, as they wait on no division
        return BandedFactor(factor.T.reshape(band.shape), scales, time, space)


def single_series() -> BandedSolver:
    """Return the solver for a field of one site, whose θ is its log marginal precision."""
    return BandedSolver(lambda theta: np.exp(-theta).reshape(1, 1), np.zeros(1, dtype=np.int64))


def _inverted(covariance: Floats) -> SpatialPrecision:
    root, failed = lapack.dpotrf(covariance, lower=True)
    if failed:
        raise FitError("the field's covariance is not positive definite")
    inverse, _ = lapack.dtrtri(root, lower=True)
    return SpatialPrecision(inverse.T @ inverse, -2 * np.log(root.diagonal()).sum(), root)


def _at_each_time(values: Floats, matrix: Floats) -> Floats:
    """Multiply each time's row of nodes by the matrix."""
    product: Floats = values.reshape(-1, len(matrix)).dot(matrix)
    return product.reshape(values.shape)


def _solve_in_place(band: Floats, rows: Floats, transposed: bool = False) -> Floats:
    """Apply L⁻¹, or L⁻ᵀ, to each row. LAPACK sees the band as that of Lᵀ."""
    packed, trans = band.reshape(-1, band.shape[2]).T, "N" if transposed else "T"
    solution: Floats = lapack.dtbtrs(packed, rows.T, trans=trans, diag="U", overwrite_b=True)[0]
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
