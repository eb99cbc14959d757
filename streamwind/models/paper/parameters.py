"""What the three stages say of the coming hours, and the law that they add up to."""

from dataclasses import dataclass, fields

import numpy as np
from scipy import special

from streamwind.arrays import Floats, Ints
from streamwind.models.base import Prediction, Refit
from streamwind.models.history import latest
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.persistence import USUAL_SPEED
from streamwind.predictive import pareto
from streamwind.predictive.mixture import GammaLaw, MixtureLaw

_USUAL_TAIL_SHAPE = 0.08  # the paper found 0.07 to 0.1, and its prior's mode is 0.076
_LIGHTEST_WIND = 0.3  # m/s; a Gamma cannot be centred on a calm
_FRESH_HOURS = 6


@dataclass(frozen=True)
class Parameters:
    """The left-hand sides of the paper's link equations, each of shape (horizons, stations)."""

    shape: Floats
    """κ."""
    threshold: Floats
    """ψ, the Gamma's α-quantile."""
    exceedance_rate: Floats
    """p."""
    typical_excess: Floats
    """φ, the β-quantile of the excess over ψ."""
    tail_shape: Floats
    """ξ."""

    @classmethod
    def with_prior_tail(
        cls, shape: float, threshold: Floats, settings: PaperSettings
    ) -> "Parameters":
        """Give a Gamma the tail that it implies itself, for want of exceedances to fit."""
        alpha, beta = settings.alpha, settings.beta
        at_threshold, beyond = special.gammaincinv(shape, [alpha, alpha + beta * (1 - alpha)])
        return cls(
            shape=np.full_like(threshold, shape),
            threshold=threshold,
            exceedance_rate=np.full_like(threshold, 1 - alpha),
            typical_excess=threshold * (beyond / at_threshold - 1),
            tail_shape=np.full_like(threshold, _USUAL_TAIL_SHAPE),
        )

    def place(self, stations: Ints, part: "Parameters") -> None:
        """Overwrite these stations' columns."""
        for each in fields(self):
            getattr(self, each.name)[:, stations] = getattr(part, each.name)

    def gamma(self, settings: PaperSettings) -> GammaLaw:
        """Return the first stage's law, whose scale is ψ over the α-quantile of Gamma(κ, 1)."""
        scale = self.threshold / special.gammaincinv(self.shape, settings.alpha)
        return GammaLaw(self.shape, scale)

    def mixture(self, settings: PaperSettings) -> MixtureLaw:
        """Return the law of all three stages, whose tail has scale ξφ / ((1 − β)^(−ξ) − 1)."""
        ones = np.ones_like(self.threshold)
        unit_excess = pareto.isf((1 - settings.beta) * ones, ones, self.tail_shape)
        return MixtureLaw(
            shape=self.shape,
            scale=self.gamma(settings).scale,
            threshold=self.threshold,
            exceedance_rate=self.exceedance_rate,
            tail_scale=self.typical_excess / unit_excess,
            tail_shape=self.tail_shape,
        )

    def prediction(
        self, settings: PaperSettings, tail: bool, status: Ints, refits: list[Refit]
    ) -> Prediction:
        """Publish the mixture, or without `tail` the Gamma alone."""
        law = self.mixture(settings) if tail else self.gamma(settings)
        return Prediction(law, status, tuple(refits))


def stand_in(
    speed: Floats, distances: Floats, horizons: int, settings: PaperSettings
) -> Parameters:
    """Forecast without a fit: a Gamma of the prior's mean shape about the latest speed.

    A station with no recent speed borrows the others', weighted by inverse squared distance.
    """
    value, age = latest(speed)
    fresh = np.isfinite(value) & (age <= age.min() + _FRESH_HOURS)
    if fresh.any():
        weights = 1 / (distances[:, fresh] ** 2 + 1e-6)
        centre = np.where(fresh, value, weights @ value[fresh] / weights.sum(axis=1))
    else:
        centre = np.full_like(value, USUAL_SPEED)
    shape = settings.priors.gamma_shape[0] / settings.priors.gamma_shape[1]
    shape = max(shape, 1.0)
    threshold = (
        np.maximum(centre, _LIGHTEST_WIND) * special.gammaincinv(shape, settings.alpha) / shape
    )
    return Parameters.with_prior_tail(shape, np.tile(threshold, (horizons, 1)), settings)
