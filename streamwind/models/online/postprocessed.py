"""`spde` and `offsite`: the paper's fits, post-processed by the online calibrator."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.base import Layout, Model, ModelContext, Prediction
from streamwind.models.history import History
from streamwind.models.online.calibrator.calibrator import Calibrator
from streamwind.models.online.learning.inputs import Input, Inputs
from streamwind.models.online.learning.small_arrays import clipped, or_zero
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.conditions import (
    LARGEST_INPUT,
    WINDOW,
    Conditions,
    Nowcaster,
    last_record_weight,
)
from streamwind.models.part import Part
from streamwind.state import State, StationMoves


@dataclass(frozen=True)
class BaseMedian:
    """In volatilities: the median less the present speed, and the last hour's error."""

    now: Conditions
    change: Floats
    last_residual: Floats


# The paper's median loses to the last value, so it starts with little weight.
TO_CALIBRATOR = Inputs[BaseMedian](
    Input("base_change", lambda base: base.change, prior=0.1),
    Input("base_change_at_1h", lambda base: base.change[0]),
    Input("nearby_base_change", lambda base: base.now.nearby(base.change)),
    Input("base_residual", lambda base: base.last_residual),
    Input("last_record", lambda base: base.now.last_records[0], prior=last_record_weight),
    Input("nearby_last_record", lambda base: base.now.nearby(base.now.last_records[0])),
)


class PostProcessed(Stateful, Model):
    """Learns how far to trust another model's median, and the law of what remains."""

    stored = ("last_median",)

    def __init__(self, context: ModelContext, base_model: Model) -> None:
        horizons, stations = context.horizons, len(context.network)
        self.base = base_model
        self.memory = max(base_model.memory, WINDOW + horizons)
        self.nowcaster = Nowcaster(context.network)
        self.last_median = np.full((1, stations), np.nan)
        self.calibrator = Calibrator(horizons, stations, TO_CALIBRATOR)

    def step(self, history: History) -> Prediction:
        base = self.base.result(history)
        now = self.nowcaster.step(history)
        median = base.law.ppf(np.array(0.5))
        change = or_zero((median - now.speed) / now.volatility)
        last_residual = or_zero(now.residual(self.last_median))
        self.last_median = median[:1]
        inputs = TO_CALIBRATOR.matrix(BaseMedian(now, change, last_residual), change.shape)
        own, _ = self.calibrator.step(history, now, clipped(inputs, LARGEST_INPUT))
        return replace(own, status=np.maximum(base.status, own.status), refits=base.refits)

    def independent_parts(self) -> Sequence[Part[Any]]:
        return self.base.independent_parts()

    def layout(self) -> Layout:
        return self.base.layout()

    def export_state(self) -> State:
        return super().export_state() | {"base": self.base.export_state()}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        super().restore_state(state, moves)
        self.base.restore_state(state["base"], moves)
