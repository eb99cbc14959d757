"""A model together with its scores and the dependence of its errors."""

import logging
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.scoring import ScoredHour, Scorer
from streamwind.hours import iso
from streamwind.models.base import Model, ModelContext, Prediction, Refit, Status
from streamwind.models.guidance import Unguided
from streamwind.models.history import History
from streamwind.models.online.learning.pending import batch_hours
from streamwind.models.part import BREAKDOWNS
from streamwind.models.persistence import Persistence
from streamwind.predictive.copula import CopulaLearner
from streamwind.state import State, StationMoves

log = logging.getLogger(__name__)


class Predicted(NamedTuple):
    prediction: Prediction
    mean: Floats
    scored: ScoredHour
    refits: tuple[Refit, ...]


class ScoredModel:
    """Runs one model, scores its forecasts and learns how their errors hang together.

    `levels` are those of the quantiles to publish.
    """

    def __init__(
        self, name: str, model: Model, context: ModelContext, levels: Sequence[float]
    ) -> None:
        self.name, self.model, self._context = name, model, context
        self.scorer = Scorer(context.horizons, len(context.network), levels)
        self.dependence = CopulaLearner(context.horizons, context.network.distances)
        self.unguided: Unguided | None = None
        """That of the latest prediction, for those who get their guidance after the hour's step."""

    def step(self, history: History, strong: Floats) -> Predicted:
        """Forecast and score. Should the model break down, persistence stands in."""
        began, fell_back = time.perf_counter(), False
        try:
            prediction = self.model.result(history)
            if not np.isfinite(mean := prediction.law.mean()).all():
                raise ArithmeticError("its forecast is not finite")
        except BREAKDOWNS as error:
            log.warning(
                "model %s failed for network %s at %s (%s); persistence stands in for this hour",
                *(self.name, self._context.network.name, iso(history.hour), error),
            )
            law = Persistence(self._context).step(history).law
            status = np.full(len(self._context.network), Status.DEGRADED)
            prediction, mean, fell_back = Prediction(law, status), law.mean(), True
        self.unguided = prediction.unguided
        whole = Refit("all", "model", time.perf_counter() - began, fell_back=fell_back)

        scored = self.scorer.add(history.hour, prediction.law, history.speed(1)[0], strong)
        if (unlearned := abs(history.hour - self.dependence.hour)) >= batch_hours(history):
            self.dependence.learn(history.hour, self.scorer.recent_pit(unlearned))
        return Predicted(prediction, mean, scored, (*prediction.refits, whole))

    def export_state(self) -> State:
        return {
            "model": self.model.export_state(),
            "scorer": self.scorer.export_state(),
            "dependence": self.dependence.export_state(),
        }

    def restore_state(self, state: State, moves: StationMoves) -> None:
        self.model.restore_state(state["model"], moves)
        self.scorer.restore_state(state["scorer"], moves)
        self.dependence.restore_state(state["dependence"], moves)
