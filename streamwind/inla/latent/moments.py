"""The parts of the posterior covariance H⁻¹ that gradients need, without forming the rest."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.fields.autoregression import Autoregression
from streamwind.inla.latent.laplace import Laplace
from streamwind.inla.solvers.banded import BandedFactor


@dataclass(frozen=True)
class FieldMoments:
    """Blocks M(t, t′) of a second moment of the field, summed as an AR(1) precision weighs them."""

    same_time: Floats
    """Σ M(t, t)."""
    ends: Floats
    """M(first, first) + M(last, last)."""
    consecutive: Floats
    """Σ M(t, t + 1) + M(t + 1, t)."""

    @classmethod
    def of_products(cls, left: Floats, right: Floats) -> "FieldMoments":
        """Sum the outer products of fields that are stacked in shape (fields, times, nodes)."""

        def products(first: Floats, second: Floats) -> Floats:
            return np.asarray((first.mT @ second).sum(axis=0))

        ends = products(left[:, [0, -1]], right[:, [0, -1]])
        consecutive = products(left[:, 1:], right[:, :-1]) + products(left[:, :-1], right[:, 1:])
        return cls(products(left, right), ends, consecutive)

    def __add__(self, other: "FieldMoments") -> "FieldMoments":
        return FieldMoments(
            self.same_time + other.same_time,
            self.ends + other.ends,
            self.consecutive + other.consecutive,
        )

    def weighed_by(self, time: Autoregression) -> Floats:
        """Return Σ R(t, t′) M(t, t′), whose product with Λ has the trace of (R ⊗ Λ) M."""
        rho = time.correlation
        total = (1 + rho**2) * self.same_time - rho**2 * self.ends - rho * self.consecutive
        return total / (1 - rho**2)


@dataclass(frozen=True)
class Covariances:
    """Posterior variances of η, of shape (times, sites), and of b, and the field's covariances."""

    predictor: Floats
    coefficients: Floats
    field: FieldMoments


def covariances(laplace: Laplace, factor: BandedFactor) -> Covariances:
    """Add the border's share to the inverse V of the field's block.

    With Z = V B and S the Schur complement, Cov(u) = V + Z S⁻¹ Zᵀ and Cov(u, b) = −Z S⁻¹.
    """
    model, system = laplace.model, laplace.system
    same_time, next_time = factor.inverse_blocks()
    lagged = next_time.sum(axis=0)
    own = FieldMoments(same_time.sum(axis=0), same_time[0] + same_time[-1], lagged + lagged.T)

    response = factor.backward(system.whitened_border)
    weighted = (system.border_covariance @ response).reshape(-1, *model.field_shape)
    response = response.reshape(weighted.shape)
    design = system.pad(model.design)
    at_nodes = (
        same_time.diagonal(axis1=1, axis2=2)
        + np.einsum("btn,btn->tn", weighted, response - 2 * design.T[:, :, None])
        + np.einsum("tb,tb->t", design @ system.border_covariance, design)[:, None]
    )
    return Covariances(
        predictor=at_nodes @ model.field.solver.projection.T,
        coefficients=system.coefficient_covariance.diagonal(),
        field=own + FieldMoments.of_products(weighted, response),
    )
