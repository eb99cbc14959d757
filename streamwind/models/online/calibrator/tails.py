"""From a mean and a variance to the spliced law, with both tails learned from past outcomes."""

from typing import Any

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.models.online.learning.inputs import Inputs
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.models.online.learning.small_arrays import columns
from streamwind.models.online.learning.stateful import Stateful
from streamwind.predictive import gamma, pareto
from streamwind.predictive.spliced import SplicedLaw

THRESHOLD_LEVEL = 0.8  # the paper's α
LOW_LEVEL, HIGH_CHANCE = 0.05, 0.01  # those of the outermost published quantiles
REACH = 12.0  # m/s. The 99.9% quantile lies at most this plus the mean speed above the threshold.

# Slopes against the log of a normal law's width: of its share below the 5% quantile, and of the
# log odds and the log mean of an excess over the 0.8 quantile.
LOW_SLOPE, ODDS_SLOPE, EXCESS_SLOPE = 0.17, 1.5, 1.2

# Excesses are in units of their predicted mean.
HIGH_EXCESS = 3.0  # about where the 99% quantile lies
FAR_EXCESS = 4.0
LARGEST_EXCESS = 12.0  # so that one wild reading cannot fatten the tail
FAR_MARGIN = 1.3  # far excesses are few and come in clusters, so the tail errs on the heavy side
USUAL_SHAPE = 0.04  # tuned, like the ridges' precisions
FAR_HALF_LIFE = 4000  # hours; long, since far excesses are rare

# Bounds on the four linear predictors, so that strange inputs still give a physical law.
WIDTH_RANGE, ODDS_RANGE, STRETCH_RANGE, FAR_RANGE = (-0.3, 0.4), (-1.5, 1), (-1, 0.7), (-6, -1.5)


def gamma_mean(median: Floats, variance: Floats) -> Floats:
    """Solves median ≈ mean − variance/(3 mean), which keeps the mean positive for any median."""
    return (median + np.sqrt(median**2 + 4 / 3 * variance)) / 2


def far_mass(xi: Floats) -> Floats:
    """E (x − c)₊ for a generalized Pareto x of mean 1, with c = `FAR_EXCESS`. It rises with ξ."""
    beyond = pareto.mean(1 - xi + xi * FAR_EXCESS, xi)
    return pareto.sf(np.array(FAR_EXCESS), 1 - xi, xi) * beyond


_SHAPES = np.linspace(-0.1, 0.3, 41)
_LOG_FAR_MASSES = np.log(far_mass(_SHAPES) / FAR_MARGIN)


class Tails(Stateful):
    """Four regressions adjust a Gamma law.

    `width` stretches it until its 5% quantile is true. Above its 0.8 quantile, `rate` and `excess`
    give the chance and the mean of a generalized Pareto excess, starting from the Gamma's own.
    `far` gives the shape ξ, from the far tail, which a fit to all excesses would leave too thin.
    """

    def __init__(
        self, horizons: int, stations: int, inputs: Inputs[Any], usual_width: float = 0.0
    ) -> None:
        neutral, wide = inputs.with_priors(), inputs.with_priors(constant=usual_width)
        self.width = PooledRidge(wide, horizons, stations, local=1000, pooled=200)
        self.rate = PooledRidge(neutral, horizons, stations, local=200, pooled=50)
        self.excess = PooledRidge(neutral, horizons, stations, local=200, pooled=20)
        usual = inputs.with_priors(constant=float(np.log(far_mass(np.array(USUAL_SHAPE)))))
        self.far = PooledRidge(
            usual, horizons, stations, local=50, pooled=2.5, half_life=FAR_HALF_LIFE
        )

    def splice(
        self, inputs: Floats, calm: Floats, mean: Floats, variance: Floats, mean_speed: Floats
    ) -> tuple[SplicedLaw, Floats]:
        """The law, and the regressions' predictors, which `learn` needs back."""
        width = self.width.predict(inputs, *WIDTH_RANGE)
        odds = self.rate.predict(inputs, *ODDS_RANGE)
        stretch = self.excess.predict(inputs, *STRETCH_RANGE)
        far = self.far.predict(inputs, *FAR_RANGE)

        shape = np.maximum(mean**2 / variance * np.exp(-2 * width), gamma.LEAST_SHAPE)
        scale = mean / shape
        reduced = gamma.quantile(shape, np.array(THRESHOLD_LEVEL))
        # E(X | X > u) = shape + u f(u) / P(X > u), for a Gamma law of scale 1 and density f.
        edge = np.exp(shape * np.log(reduced) - reduced - special.gammaln(shape))
        beyond = shape + edge / (1 - THRESHOLD_LEVEL)

        # The width is for the lower tail's sake, so the upper tail undoes it.
        rate = special.expit(special.logit(1 - THRESHOLD_LEVEL) + odds - ODDS_SLOPE * width)
        mean_excess = (beyond - reduced) * scale * np.exp(stretch - EXCESS_SLOPE * width)
        xi = np.interp(far, _LOG_FAR_MASSES, _SHAPES)
        longest = (REACH + mean_speed) / pareto.isf(0.001 / rate, np.ones(1), xi)
        tail_scale = np.minimum(mean_excess * (1 - xi), longest)
        law = SplicedLaw(calm, shape, scale, reduced * scale, (1 - calm) * rate, tail_scale, xi)
        return law, columns(width, odds, stretch, far)

    def learn(self, inputs: Floats, predictors: Floats, law: SplicedLaw, wind: Floats) -> None:
        """`wind` is each forecast's outcome: NaN if it was calm, or is not to be learned."""
        width, odds, stretch, far = np.moveaxis(predictors, -1, 0)
        # Calms take their part of the lowest 5%. Where they take it all, nothing is learned.
        share = np.maximum(LOW_LEVEL - law.calm, 1e-9) / (1 - law.calm)
        surplus = np.heaviside(LOW_LEVEL - law.cdf(wind), 0) - share
        weight = share / LOW_LEVEL
        self.width.learn(inputs, width + surplus / weight / LOW_SLOPE, weight)

        excess = (wind - law.threshold) / pareto.mean(law.tail_scale, law.tail_shape)
        rate = law.exceedance_rate / (1 - law.calm)
        self.rate.learn_event(inputs, odds, rate, np.heaviside(excess, 0))

        excess = np.where(excess > 0, np.minimum(excess, LARGEST_EXCESS), np.nan)
        # The scale answers half to the mean excess, and half to the 99% quantile.
        over = np.heaviside(HIGH_CHANCE - law.sf(wind), 0) * law.exceedance_rate / HIGH_CHANCE
        self.excess.learn(inputs, stretch + (excess - 1 + (over - 1) / HIGH_EXCESS) / 2)
        expected = np.exp(far)  # and the variance is about three times that
        residual = np.maximum(excess - FAR_EXCESS, 0) / expected - 1
        self.far.learn(inputs, far + residual, expected / 3)
