"""`adaptive`: a regression on the whole network's recent wind, under the calibrated law."""

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.models.base import Layout, Model, ModelContext, Prediction
from streamwind.models.history import History
from streamwind.models.learned.calibrator import HUBER, USUAL_ERROR, Calibrator
from streamwind.models.learned.conditions import WINDOW, Conditions, Observer
from streamwind.models.learned.memory import Pending, Stateful, columns
from streamwind.models.learned.regression import PooledRidge
from streamwind.models.learned.signals import PER_NEIGHBOUR, SHARED, Signals
from streamwind.state import State, StationMoves


class Adaptive(Stateful, Model):
    """Predicts each station's change of speed from `Signals`, and calibrates the result.

    All horizons share their inputs and weights, so one Gram matrix serves them. For that, a case
    is learned when it is issued, with the prediction as its outcome, and revised when the true
    outcome arrives.
    """

    memory = WINDOW

    def __init__(self, context: ModelContext) -> None:
        self._ids = context.network.ids
        horizons, stations = context.horizons, len(context.network)
        self.observer = Observer(context.network)
        self.signals = Signals(context.network)
        private = PER_NEIGHBOUR * self.signals.neighbours.shape[1]
        self.ridge = PooledRidge(
            np.zeros((horizons, SHARED)),
            stations,
            local=600,
            pooled=200,
            private=private,
            same_inputs=True,
        )
        self.inputs = Pending(horizons, stations, SHARED + private, rows=1)
        self.issued = Pending(horizons, stations, 4)
        self.calibrator = Calibrator(horizons, stations, trust=(0.8, 0.0))

    def step(self, history: History) -> Prediction:
        now = self.observer.step(history)
        self._verify(now)
        inputs = self.signals.step(history, now)[None]
        move = self.ridge.predict(inputs)
        law, error = self.calibrator.step(now, columns(move, now.around(move)))

        weight = np.isfinite(now.observed) * np.minimum(USUAL_ERROR / error[0], 2) ** 1.5
        self.ridge.learn(inputs, move, weight)
        self.inputs.note(now.hour, inputs)
        self.issued.note(now.hour, columns(now.speed + move * now.step, now.step, error, weight))
        return Prediction(law, self.calibrator.status)

    def _verify(self, now: Conditions) -> None:
        expected, step, error, weight = np.moveaxis(self.issued.due(now.hour), -1, 0)
        miss = ((now.observed - expected) / step).clip(-HUBER * error, HUBER * error)
        self.ridge.revise(self.inputs.due(now.hour), weight * miss)

    def layout(self) -> Layout:
        neighbours = [tuple(self._ids[other] for other in row) for row in self.signals.neighbours]
        return Layout(neighbours=dict(zip(self._ids, neighbours, strict=True)))

    def export_state(self) -> State:
        return super().export_state() | {"neighbours": self.signals.neighbours}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        if not moves.unchanged or not np.array_equal(state["neighbours"], self.signals.neighbours):
            state = _follow_neighbours(state, moves, self.signals.neighbours)
        super().restore_state(state, moves)


def _follow_neighbours(state: State, moves: StationMoves, neighbours: Ints) -> State:
    """Reorder the stored inputs, so that what was learned of a neighbour stays with it.

    The sums for a new neighbour are zero, as if it had always been silent.
    """
    stored_index = np.full(len(moves.current), -1)
    stored_index[moves.target] = moves.source
    size = SHARED + PER_NEIGHBOUR * neighbours.shape[1]
    # For each stored station, a matrix of zeros and ones from its stored inputs to its new ones.
    mapping = np.zeros((len(moves.stored), state["ridge"]["moment"].shape[-1], size))
    mapping[:, :SHARED, :SHARED] = np.eye(SHARED)
    for source, target in zip(moves.source, moves.target, strict=True):
        same = state["neighbours"][source][:, None] == stored_index[neighbours[target]]
        mapping[source, SHARED:, SHARED:] = np.kron(same, np.eye(PER_NEIGHBOUR))

    def mapped(vectors: Floats) -> Floats:
        return np.vecmat(vectors, mapping)

    ridge, inputs = state["ridge"], state["inputs"]
    return state | {
        "inputs": inputs | {"values": inputs["values"] @ mapping},
        "ridge": ridge
        | {
            "gram": mapping.mT @ ridge["gram"] @ mapping,
            "moment": mapped(ridge["moment"]),
            "coefficients": mapped(ridge["coefficients"]),
        },
    }
