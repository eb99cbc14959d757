"""A model together with its scores and the dependence of its errors."""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.scoring import SCORED_LEVELS, TAIL_LEVEL, Scorer, Scores
from streamwind.hours import iso
from streamwind.models.base import Model, ModelContext, Prediction, Refit, Status
from streamwind.models.guidance import Unguided
from streamwind.models.history import History
from streamwind.models.part import BREAKDOWNS
from streamwind.models.persistence import Persistence
from streamwind.predictive.copula import CopulaLearner
from streamwind.predictive.law import Law
from streamwind.predictive.quantile_levels import by_level
from streamwind.state import State, StationMoves

log = logging.getLogger(__name__)


class ScoredModel:
    """Runs one model, scores its forecasts and learns how their errors hang together.

    `levels` are those of the quantiles to publish. They are found together with the scored ones,
    since a call to a law costs more than a few more levels do.
    """

    def __init__(
        self, name: str, model: Model, context: ModelContext, levels: Sequence[float]
    ) -> None:
        self.name, self.model, self._context = name, model, context
        self._levels = by_level(np.append(TAIL_LEVEL, levels), 2)
        self.scorer = Scorer(context.horizons, len(context.network))
        self.dependence = CopulaLearner(context.horizons, context.network.distances)
        self.unguided: Unguided | None = None
        """That of the latest prediction, for those who get their guidance after the hour's step."""

    def verify(self, hour: int, observed: Floats, strong: Floats, uniforms: Floats) -> Scores:
        scores = self.scorer.verify(hour, observed, strong, uniforms)
        self.dependence.learn(hour, scores.pit)
        return scores

    def predict(self, history: History) -> tuple[Prediction, Floats]:
        """The model's forecast and its quantiles. Should it break down, persistence stands in."""
        began, fell_back = time.perf_counter(), False
        try:
            prediction = self.model.result(history)
            quantiles = self._expect(history, prediction.law)
        except BREAKDOWNS as error:
            log.warning(
                "model %s failed for network %s at %s (%s); persistence stands in for this hour",
                *(self.name, self._context.network.name, iso(history.hour), error),
            )
            law = Persistence(self._context).step(history).law
            status = np.full(len(self._context.network), Status.DEGRADED)
            prediction, fell_back = Prediction(law, status), True
            quantiles = self._expect(history, prediction.law)
        self.unguided = prediction.unguided
        whole = Refit("all", "model", time.perf_counter() - began, fell_back=fell_back)
        return replace(prediction, refits=(*prediction.refits, whole)), quantiles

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

    def _expect(self, history: History, law: Law) -> Floats:
        """Keep the law for scoring, and return the quantiles to publish."""
        quantiles = law.quantile_table(self._levels)
        if not np.isfinite(quantiles).all():
            raise ArithmeticError("its forecast is not finite")
        reported = np.isfinite(history.speed(1)[0])
        self.scorer.expect(history.hour, quantiles[: len(SCORED_LEVELS)], reported)
        return quantiles[len(SCORED_LEVELS) :].copy()
