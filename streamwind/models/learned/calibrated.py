"""`spde` and `offsite`: the paper's fits, passed through the online calibrator."""

import numpy as np

from streamwind.models.base import Layout, Model, ModelContext, Prediction
from streamwind.models.history import History
from streamwind.models.learned.calibrator import Calibrator
from streamwind.models.learned.conditions import WINDOW, Observer
from streamwind.models.learned.memory import Stateful
from streamwind.models.learned.small_arrays import columns, limited, or_zero
from streamwind.state import State, StationMoves


class Calibrated(Stateful, Model):
    """Learns how far to trust another model's median, and the law of what remains."""

    stored = ("last_median",)

    def __init__(self, context: ModelContext, base_model: Model) -> None:
        horizons, stations = context.horizons, len(context.network)
        self.base = base_model
        self.memory = max(base_model.memory, WINDOW + horizons)
        self.observer = Observer(context.network)
        self.last_median = np.full((1, stations), np.nan)
        self.calibrator = Calibrator(horizons, stations, trust=(0.1, 0.0, 0.0, 0.0))

    def step(self, history: History) -> Prediction:
        base = self.base.step(history)
        now = self.observer.step(history)
        median = base.law.ppf(np.array(0.5))
        move = or_zero((median - now.speed) / now.step)
        last_miss = or_zero(now.miss(self.last_median))
        self.last_median = median[:1]
        hints = limited(columns(move, move[0], now.around(move), last_miss), 10)
        law, _ = self.calibrator.step(history, now, hints)
        return Prediction(law, np.maximum(base.status, self.calibrator.status), base.refits)

    def layout(self) -> Layout:
        return self.base.layout()

    def export_state(self) -> State:
        return super().export_state() | {"base": self.base.export_state()}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        super().restore_state(state, moves)
        self.base.restore_state(state["base"], moves)
