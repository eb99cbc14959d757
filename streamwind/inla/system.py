"""The posterior precision of the whole latent vector, factorised."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.errors import FitError
from streamwind.inla.model import LatentModel
from streamwind.inla.solver import Factor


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
        border = np.ones((width, *model.field_shape))
        at_nodes = weights @ model.field.solver.projection
        np.multiply(model.design.T[:, :, None], at_nodes, out=border[:size])
        self.whitened_border = factor.forward(border.reshape(width, -1))
        rooted = model.design * np.sqrt(weights.sum(axis=1, keepdims=True))
        schur = -(self.whitened_border @ self.whitened_border.T)
        schur[:size, :size] += rooted.T @ rooted + np.diag(prior_precision)
        sign, log_determinant = np.linalg.slogdet(schur)
        if sign != (-1) ** model.field.sums_to_zero:
            raise FitError("the data do not determine the coefficients")
        self.border_covariance: Floats = np.asarray(np.linalg.inv(schur), float)
        self.log_determinant = factor.log_determinant + float(log_determinant)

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
