"""`adaptive`: a regression on the whole network's recent wind, under the calibrated law."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.base import Layout, Model, ModelContext, Prediction
from streamwind.models.history import History
from streamwind.models.online import adaptive_inputs
from streamwind.models.online.calibrator.calibrator import Calibrator
from streamwind.models.online.calibrator.centre import BaseForecast
from streamwind.models.online.calibrator.spread import case_weight, winsorised
from streamwind.models.online.learning.inputs import Columns, Input, Inputs
from streamwind.models.online.learning.pending import Cases, PendingCases
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.models.online.learning.small_arrays import clipped, or_zero
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.climatology import Climatology, Situation
from streamwind.models.online.nowcast.conditions import LARGEST_INPUT, WINDOW, Nowcaster

NEIGHBOURS = 12  # tuned, like the ridge's precisions and half-life below

TO_CALIBRATOR = Inputs[BaseForecast](
    Input("base_change", lambda base: base.change, prior=0.8),
    Input("nearby_base_change", lambda base: base.now.nearby(base.change)),
)


class Adaptive(Stateful, Model):
    """Predicts each station's change of speed from `adaptive_inputs`, and calibrates the result."""

    def __init__(self, context: ModelContext) -> None:
        network, horizons = context.network, context.horizons
        self._ids, self._neighbours = network.ids, network.nearest(NEIGHBOURS)
        self._shared, self._per_neighbour = adaptive_inputs.SHARED, adaptive_inputs.PER_NEIGHBOUR
        self._neighbour_ids = [[network.ids[other] for other in row] for row in self._neighbours]
        columns = Columns(self._shared.names, self._per_neighbour.names, self._neighbour_ids)
        self.memory = WINDOW + horizons
        self.cost = 0.6 + len(network) * (0.015 + horizons / 500)
        self.nowcaster = Nowcaster(network)
        self.climatology = Climatology(network)
        self.ridge = PooledRidge(
            self._shared,
            horizons,
            len(network),
            local=450,
            pooled=200,
            half_life=2500,
            columns=columns,
            same_inputs=True,
        )
        self.pending = PendingCases(horizons, inputs=columns)
        self.calibrator = Calibrator(horizons, len(network), TO_CALIBRATOR)

    def step(self, history: History) -> Prediction:
        if cases := self.pending.take_batch(history):
            self._learn(cases)
        now = self.nowcaster.step(history)
        inputs = self._inputs(self.climatology.step(now))
        change = self.ridge.predict(inputs)
        base = TO_CALIBRATOR.matrix(BaseForecast(now, change), change.shape)
        prediction, error = self.calibrator.step(history, now, base)
        issued = {"inputs": inputs, "change": change, "error": error, "volatility": now.volatility}
        self.pending.add(now.hour, now.observed, **issued)
        return prediction

    def layout(self) -> Layout:
        return Layout(neighbours=dict(zip(self._ids, map(tuple, self._neighbour_ids), strict=True)))

    def _inputs(self, situation: Situation) -> Floats:
        """Shape (1, stations, columns): the same for every horizon."""
        stations = len(self._ids)
        shared = self._shared.matrix(situation, (stations,))
        theirs = self._per_neighbour.matrix(situation, (stations,))[self._neighbours]
        inputs = np.concatenate([shared, theirs.reshape(stations, -1)], axis=1)
        return clipped(inputs, LARGEST_INPUT)[None]

    def _learn(self, cases: Cases) -> None:
        """All horizons share their inputs and weights, so one Gram matrix serves them.

        For that, a horizon with no outcome counts as having come true.
        """
        change, error = cases["change"], cases["error"]
        residual = (cases.outcome - cases["speed"][:, None]) / cases["volatility"][:, None] - change
        weight = case_weight(error[:, :1]) * np.isfinite(residual).any(axis=1, keepdims=True)
        self.ridge.learn(cases["inputs"], change + or_zero(winsorised(residual, error)), weight)
