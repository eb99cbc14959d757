"""`adaptive`: a regression on the whole network's recent wind, under the calibrated law."""

import numpy as np

from streamwind.arrays import Ints
from streamwind.models.base import Layout, Model, ModelContext, Prediction
from streamwind.models.history import History
from streamwind.models.learned.calibrator import Calibrator
from streamwind.models.learned.conditions import WINDOW, Observer
from streamwind.models.learned.journal import Journal, Lessons
from streamwind.models.learned.memory import Stateful
from streamwind.models.learned.regression import PooledRidge, with_other_inputs
from streamwind.models.learned.signals import PER_NEIGHBOUR, SHARED, Signals
from streamwind.models.learned.small_arrays import columns, or_zero
from streamwind.models.learned.spread import case_weight, tamed
from streamwind.state import State, StationMoves


class Adaptive(Stateful, Model):
    """Predicts each station's change of speed from `Signals`, and calibrates the result."""

    def __init__(self, context: ModelContext) -> None:
        self._ids = context.network.ids
        horizons, stations = context.horizons, len(context.network)
        self.memory = WINDOW + horizons
        self.observer = Observer(context.network)
        self.signals = Signals(context.network)
        self.ridge = PooledRidge(
            np.zeros((horizons, SHARED)),
            stations,
            local=450,
            pooled=200,
            half_life=2500,
            private=PER_NEIGHBOUR * self.signals.neighbours.shape[1],
            same_inputs=True,
        )
        self.journal = Journal(horizons)
        self.calibrator = Calibrator(horizons, stations, trust=(0.8, 0.0))

    def step(self, history: History) -> Prediction:
        if lessons := self.journal.review(history):
            self._learn(lessons)
        now = self.observer.step(history)
        inputs = self.signals.step(now)[None]
        move = self.ridge.predict(inputs)
        law, error = self.calibrator.step(history, now, columns(move, now.around(move)))
        self.journal.note(
            now.hour, inputs=inputs, move=move, error=error, speed=now.observed, step=now.step
        )
        return Prediction(law, self.calibrator.status)

    def _learn(self, lessons: Lessons) -> None:
        """All horizons share their inputs and weights, so one Gram matrix serves them.

        For that, a horizon with no outcome counts as having come true.
        """
        move, error = lessons["move"], lessons["error"]
        miss = (lessons.outcome - lessons["speed"][:, None]) / lessons["step"][:, None] - move
        weight = case_weight(error[:, :1]) * np.isfinite(miss).any(axis=1, keepdims=True)
        self.ridge.learn(lessons["inputs"], move + or_zero(tamed(miss, error)), weight)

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
    ridge = with_other_inputs(state["ridge"], mapping)
    return state | {"ridge": ridge, "journal": state["journal"] | {"hours": []}}
