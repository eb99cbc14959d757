"""The calibrator's second stage, which corrects its forecast by a weather model's guidance."""

import numpy as np
from scipy import special

from streamwind.arrays import Bools
from streamwind.models.guidance import Guidance, Unguided
from streamwind.models.history import History
from streamwind.models.online.calibrator import guided_inputs
from streamwind.models.online.calibrator.calm import LOG_ODDS_RANGE, is_calm
from streamwind.models.online.calibrator.guided_inputs import Combination, Corrected
from streamwind.models.online.calibrator.spread import LARGEST_RATIO, SD_PER_ERROR, winsorised
from streamwind.models.online.calibrator.tails import Tails, gamma_mean
from streamwind.models.online.learning.pending import PendingCases
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.models.online.learning.small_arrays import clipped
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.conditions import LARGEST_INPUT, time_of_day
from streamwind.predictive.spliced import SplicedLaw

# All tuned, like the ridges' precisions.
HALF_LIFE = 3000  # hours
ERROR_GROWTH = 0.005  # of the guidance's error, for each hour ahead
RECENT_POWER = 0.5  # how far its expected error follows the last days'
USUAL_WIDTH = 0.12  # of `Tails`: a guided error is less skewed than a Gamma law
LARGEST_CORRECTION = 6  # expected errors
LOG_ERROR_RANGE = -1.5, 1.5


class GuidedStage(Stateful):
    """Starts from the precision-weighted mean of the unguided forecast and the guidance.

    That needs no training, and already serves a silent station or a poor feed. Regressions then
    learn corrections to its centre, spread and chance of calm, and the tails.
    """

    def __init__(self, horizons: int, stations: int) -> None:
        self._ahead = np.arange(1, horizons + 1)
        shape = horizons, stations
        self.centre = PooledRidge(
            guided_inputs.CENTRE, *shape, local=1000, pooled=400, half_life=HALF_LIFE
        )
        self.spread = PooledRidge(
            guided_inputs.SPREAD, *shape, local=1000, pooled=400, half_life=HALF_LIFE
        )
        self.calms = PooledRidge(guided_inputs.CALM, *shape, local=10, pooled=3)
        self.tails = Tails(*shape, guided_inputs.TAILS, USUAL_WIDTH)
        self._for_tails = len(guided_inputs.TAILS.names)
        self.pending = PendingCases(
            horizons,
            centre_inputs=self.centre.columns,
            spread_inputs=self.spread.columns,
            calm_inputs=self.calms.columns,
        )

    def forecast(
        self, hour: int, unguided: Unguided, guidance: Guidance
    ) -> tuple[SplicedLaw, Bools]:
        """The law, and where it is guided. Elsewhere it is the unguided one, untouched."""
        guided = np.isfinite(guidance.speed) & (guidance.soundness > 0)
        fallback = SplicedLaw(*unguided.law)
        if not guided.any():
            return fallback, guided
        base = self._combine(unguided, guidance, guided)
        # The corrections were learned from a sound feed and a measured wind, and fade without.
        share = guidance.soundness * (
            1 - np.minimum(unguided.speed_variance / unguided.variance, 1)
        )

        centre_inputs = guided_inputs.CENTRE.matrix(base, guided.shape)
        centre_inputs = clipped(centre_inputs * (share / base.error)[..., None], LARGEST_INPUT)
        correction = self.centre.predict(centre_inputs, -LARGEST_CORRECTION, LARGEST_CORRECTION)
        centre = base.centre + correction * base.error

        odds = np.maximum(special.logit(fallback.calm), LOG_ODDS_RANGE[0])
        clock = time_of_day(hour + self._ahead)
        context = Corrected(base, np.maximum(centre, 0), clock, odds)
        spread_inputs = guided_inputs.SPREAD.matrix(context, guided.shape) * share[..., None]
        stretch = self.spread.predict(spread_inputs, *LOG_ERROR_RANGE)
        variance = (SD_PER_ERROR * base.error * np.exp(stretch)) ** 2
        calm_inputs = guided_inputs.CALM.matrix(context, guided.shape)
        calm_shift = self.calms.predict(calm_inputs)
        calm = special.expit(np.clip(odds + calm_shift, *LOG_ODDS_RANGE))

        tail_inputs = spread_inputs[..., : self._for_tails]
        mean = gamma_mean(centre, variance)
        law, tails = self.tails.splice(tail_inputs, calm, mean, variance, unguided.mean_speed)
        parameters = law.stacked()
        self.pending.add(
            hour,
            unguided.observed,
            centre_inputs=centre_inputs,
            spread_inputs=spread_inputs,
            calm_inputs=calm_inputs,
            predictors=np.array([correction, stretch, calm_shift, base.error, guided]),
            tails=tails,
            law=parameters,
        )
        return SplicedLaw(*np.where(guided, parameters, unguided.law)), guided

    def _combine(self, unguided: Unguided, guidance: Guidance, guided: Bools) -> Combination:
        recent = np.exp(RECENT_POWER * guidance.recent_errors[1])
        error = guidance.error * (1 + ERROR_GROWTH * self._ahead[:, None]) * recent
        precision = guided * guidance.soundness / (SD_PER_ERROR * error) ** 2
        weight = precision / (precision + 1 / unguided.variance)
        median = np.maximum(unguided.median, 0)
        foretold = np.where(guided, guidance.speed, median)
        difference = foretold - median
        return Combination(
            unguided=unguided,
            guidance=guidance,
            median=median,
            foretold=foretold,
            weight=weight,
            centre=median + weight * difference,
            error=np.sqrt((1 - weight) * unguided.variance) / SD_PER_ERROR,
            difference=difference,
            pull=weight * difference,
            change=foretold - guidance.present,
        )

    def learn(self, history: History) -> None:
        """Learn the cases that are due."""
        if (cases := self.pending.take_batch(history)) is None:
            return
        law = SplicedLaw(*cases["law"].swapaxes(0, 1))
        correction, stretch, calm_shift, unit, guided = cases["predictors"].swapaxes(0, 1)
        outcome = np.where(guided, cases.outcome, np.nan)
        self.calms.learn_event(cases["calm_inputs"], calm_shift, law.calm, is_calm(outcome))
        wind, error = np.where(outcome > 0, outcome, np.nan), np.exp(stretch)
        residual = (wind - law.mean() / (1 - law.calm)) / unit
        target = correction + winsorised(residual, error)
        self.centre.learn(cases["centre_inputs"], target, 1 / error)
        ratio = np.minimum(np.abs(residual) / error, LARGEST_RATIO)
        self.spread.learn(cases["spread_inputs"], stretch + ratio - 1)
        self.tails.learn(cases["spread_inputs"][..., : self._for_tails], cases["tails"], law, wind)
