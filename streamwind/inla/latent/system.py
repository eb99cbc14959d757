"""The posterior precision of the whole latent vector, factorised."""

import numpy as np
from scipy.linalg import blas

from streamwind.arrays import Floats
from streamwind.inla.errors import FitError
from streamwind.inla.problem.model import LatentModel
from streamwind.inla.solvers.solver import Factor


class BorderedSystem:
    """H = [[L Lᵀ, B], [Bᵀ, C]]: the field's sparse block, bordered by the coefficients.

    The border is eliminated by its Schur complement C − Bᵀ(L Lᵀ)⁻¹B. A sum-to-zero constraint
    is one more column of the border, that of its Lagrange multiplier; solutions, covariances and
    the determinant are then those of the constrained field.
    """

    def __init__(
        self, model: LatentModel, factor: Factor, weights: Floats, prior_precision: Floats
    ) -> None:
        self.factor = factor
        self._size = size = model.effects.size
        self._width = width = size + model.field.sums_to_zero
        border = np.empty((width, *model.field_shape))
        at_nodes = weights.dot(model.field.solver.projection)
        np.einsum("tb,tn->btn", model.design, at_nodes, out=border[:size])
        border[size:] = 1
        self.whitened_border = factor.forward(border.reshape(width, -1))
        schur = -_inner_products(self.whitened_border, self.whitened_border)
        own = _inner_products(model.design.T * weights.sum(axis=1), model.design.T)
        schur[:size, :size] += own + np.diag(prior_precision)
        sign, log_determinant = np.linalg.slogdet(schur)
        if sign != (-1) ** model.field.sums_to_zero:
            raise FitError("the data do not determine the coefficients")
        self.border_covariance: Floats = np.asarray(np.linalg.inv(schur), float)
        self.log_determinant = factor.log_determinant + float(log_determinant)

    @property
    def coefficient_covariance(self) -> Floats:
        return self.border_covariance[: self._size, : self._size]

    def solve(self, vector: Floats) -> Floats:
        """Return H⁻¹ times a latent vector."""
        whitened = self.factor.forward(vector[None, : -self._size])[0]
        remainder = self.pad(vector[-self._size :]) - self.whitened_border @ whitened
        border = self.border_covariance @ remainder
        field = self.factor.backward((whitened - border @ self.whitened_border)[None])[0]
        return np.concatenate([field, border[: self._size]])

    def pad(self, rows: Floats) -> Floats:
        """Widen rows of one value for each coefficient to the border's width, with zeros."""
        padded = np.zeros((*rows.shape[:-1], self._width))
        padded[..., : self._size] = rows
        return padded


class ApproximateSystem:
    """H with an earlier fit's `covariance` of the coefficients in place of its Schur complement.

    That changes slowly, and takes twice as long to form as the field's own factor.
    """

    def __init__(
        self, model: LatentModel, factor: Factor, weights: Floats, covariance: Floats
    ) -> None:
        self._model, self._factor, self._covariance = model, factor, covariance
        self._at_nodes = weights.dot(model.field.solver.projection)
        self._constraint: Floats | None = None
        if model.field.sums_to_zero:
            whitened = factor.forward(np.ones((1, self._at_nodes.size)))[0]
            self._constraint = whitened / np.sqrt(whitened @ whitened)

    def solve(self, vector: Floats) -> Floats:
        """Return nearly H⁻¹ times a latent vector. The field's constraint holds exactly."""
        design = self._model.design
        on_field, on_coefficients = self._model.split_latent(vector)
        coupling = np.vecdot(self._at_nodes, self._solve_field(on_field)) @ design
        coefficients = self._covariance @ (on_coefficients - coupling)
        field = self._solve_field(on_field - self._at_nodes * (design @ coefficients)[:, None])
        return np.concatenate([field.ravel(), coefficients])

    def _solve_field(self, field: Floats) -> Floats:
        whitened = self._factor.forward(field.reshape(1, -1))
        if self._constraint is not None:
            whitened -= (whitened @ self._constraint) * self._constraint
        return self._factor.backward(whitened).reshape(field.shape)


def _inner_products(left: Floats, right: Floats) -> Floats:
    """Return left·rightᵀ. For a few long rows, NumPy's own product takes twice as long."""
    return np.asarray(blas.dgemm(1.0, left.T, right.T, trans_a=True))
