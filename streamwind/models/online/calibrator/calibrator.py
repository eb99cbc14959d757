"""One hour of the calibrator: learn the cases that are due, then build the law."""

from typing import Any

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.models.base import Prediction, Status
from streamwind.models.guidance import Unguided
from streamwind.models.history import History
from streamwind.models.online.calibrator import centre
from streamwind.models.online.calibrator.calm import Calms
from streamwind.models.online.calibrator.guided import GuidedStage
from streamwind.models.online.calibrator.spread import (
    SD_PER_ERROR,
    TAIL_INPUTS,
    Spread,
    case_weight,
    winsorised,
)
from streamwind.models.online.calibrator.tails import Tails, gamma_mean
from streamwind.models.online.calibrator.warm_up import WarmUpShrinkage
from streamwind.models.online.learning.inputs import Inputs
from streamwind.models.online.learning.pending import Cases, PendingCases
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.conditions import Conditions
from streamwind.predictive.spliced import SplicedLaw
from streamwind.state import State, StationMoves

WARM_UP = 48  # hours with readings: one whole window
LARGEST_CHANGE = 15  # volatilities; a bound that real wind does not reach
NOWCAST_SHARE = 0.8  # the tails widen a law by about a tenth, which a nowcast's error doesn't need


class Calibrator(Stateful):
    """`base_inputs` describe the base forecast, and their priors say how far it is trusted."""

    stored = ("hours", "expected")

    def __init__(self, horizons: int, stations: int, base_inputs: Inputs[Any]) -> None:
        self.hours = 0
        self.expected = np.full((1, stations), np.nan)  # of the coming hour
        self.calms = Calms(horizons, stations)
        inputs = Inputs(*base_inputs, *centre.INPUTS)
        self.centre = PooledRidge(inputs, horizons, stations, local=600, pooled=200)
        self.spread = Spread(horizons, stations)
        self.tails = Tails(horizons, stations, TAIL_INPUTS)
        self._for_tails = [self.spread.ridge.columns.shared.index(n) for n in TAIL_INPUTS.names]
        self._shape = horizons, stations
        self.guided: GuidedStage | None = None  # until there is guidance
        self.warm_up = WarmUpShrinkage(stations)
        self.pending = PendingCases(
            horizons,
            calm_inputs=self.calms.ridge.columns,
            centre_inputs=self.centre.columns,
            spread_inputs=self.spread.ridge.columns,
        )

    @property
    def status(self) -> Ints:
        status = Status.OK if self.hours >= WARM_UP else Status.WARMING_UP
        return np.full(self.expected.shape[1], status)

    def step(self, history: History, now: Conditions, base: Floats) -> tuple[Prediction, Floats]:
        """Learn what is due, then forecast from `base`, the matrix of the base inputs.

        Also returns the absolute error to expect without guidance, in volatilities.
        """
        if cases := self.pending.take_batch(history):
            self._learn(cases)
        self.hours += not np.isnan(now.observed).all()
        recent_errors = self.spread.recent_errors(now.residual(self.expected[0]))

        base_change = np.vecdot(base, self.centre.coefficients[..., : base.shape[-1]])
        calm, calm_inputs = self.calms.step(now, now.speed + base_change * now.volatility)
        high_anomaly = np.maximum(now.anomaly - 1, 0)
        context = centre.CentreContext(now, base_change, calm, recent_errors[1], high_anomaly)
        centre_inputs = np.concatenate([base, centre.INPUTS.matrix(context, calm.shape)], axis=-1)
        change = self.centre.predict(centre_inputs, -LARGEST_CHANGE, LARGEST_CHANGE)
        error, spread_inputs = self.spread.step(now, recent_errors, change, calm)

        variance = (SD_PER_ERROR * error * now.volatility) ** 2 + NOWCAST_SHARE * now.speed_variance
        median = now.speed + change * now.volatility
        mean = gamma_mean(median, variance)
        tail_inputs = spread_inputs[..., self._for_tails]
        law, tails = self.tails.splice(tail_inputs, calm, mean, variance, now.mean_speed)

        self.expected = (1 - calm[:1]) * mean[:1]
        self.pending.add(
            now.hour,
            now.observed,
            volatility=now.volatility,
            calm_inputs=calm_inputs,
            centre_inputs=centre_inputs,
            spread_inputs=spread_inputs,
            change=change,
            error=error,
            tails=tails,
            law=law.stacked(),
        )
        law = self.warm_up.apply(law, now, self.hours)
        present = now.observed, now.speed, now.speed_variance, now.mean_speed, now.neighbour_weights
        unguided = Unguided(law.stacked(), median, variance, recent_errors, *present)
        if history.guidance is None:
            return Prediction(law, self.status, unguided=unguided), error
        self.guided = self.guided or GuidedStage(*self._shape)
        self.guided.learn(history)
        law, guided = self.guided.forecast(now.hour, unguided, history.guidance)
        return Prediction(law, self.status, guided=guided, unguided=unguided), error

    def restore_state(self, state: State, moves: StationMoves) -> None:
        self.guided = GuidedStage(*self._shape) if "guided" in state else None
        super().restore_state(state, moves)

    def _learn(self, cases: Cases) -> None:
        law, error = SplicedLaw(*cases["law"].swapaxes(0, 1)), cases["error"]
        self.calms.learn(cases["calm_inputs"], law.calm, cases.outcome)
        wind = np.where(cases.outcome > 0, cases.outcome, np.nan)
        residual = (wind - law.mean() / (1 - law.calm)) / cases["volatility"][:, None]
        change = cases["change"] + winsorised(residual, error)
        self.centre.learn(cases["centre_inputs"], change, case_weight(error))
        self.spread.learn(cases["spread_inputs"], error, residual)
        self.tails.learn(cases["spread_inputs"][..., self._for_tails], cases["tails"], law, wind)
