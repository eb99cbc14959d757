"""A model together with its track record."""

import logging
import time
from dataclasses import replace

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.scoring import SCORED_LEVELS, Scorer, Scores
from streamwind.hours import iso
from streamwind.models.base import Model, ModelContext, Prediction, Refit, Status
from streamwind.models.history import History
from streamwind.models.persistence import Persistence
from streamwind.predictive.copula import CopulaLearner
from streamwind.predictive.tabulated import TabulatedLaw, by_level
from streamwind.state import State, StationMoves

log = logging.getLogger(__name__)


class Track:
    """Runs one model, scores its forecasts and learns how their errors hang together."""

    def __init__(self, name: str, model: Model, context: ModelContext) -> None:
        self.name, self.model, self._context = name, model, context
        self.scorer = Scorer(context.horizons, len(context.network))
        self.dependence = CopulaLearner(context.horizons, context.network.distances)

    def verify(self, hour: int, observed: Floats, strong: Floats, uniforms: Floats) -> Scores:
        scores = self.scorer.verify(hour, observed, strong, uniforms)
        self.dependence.learn(hour, scores.pit)
        return scores

    def predict(self, history: History) -> Prediction:
        """The model's forecast or, should its arithmetic break down, that of persistence."""
        began, fell_back = time.perf_counter(), False
        try:
            prediction = self.model.step(history)
            self._expect(history, prediction)
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            log.warning(
                "model %s failed for network %s at %s (%s); persistence stands in for this hour",
                *(self.name, self._context.network.name, iso(history.hour), error),
            )
            law = Persistence(self._context).step(history).law
            status = np.full(len(self._context.network), Status.DEGRADED)
            prediction, fell_back = Prediction(law, status), True
            self._expect(history, prediction)
        whole = Refit("all", "model", time.perf_counter() - began, fell_back=fell_back)
        return replace(prediction, refits=(*prediction.refits, whole))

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

    def _expect(self, history: History, prediction: Prediction) -> None:
        law = prediction.law
        if isinstance(law, TabulatedLaw):  # its table is at the scored levels, bar the last
            quantiles = np.concatenate([law.quantiles, [law.ppf(SCORED_LEVELS[-1])]])
        else:
            quantiles = law.ppf(by_level(SCORED_LEVELS, 2))
        if not np.isfinite(quantiles).all():
            raise ArithmeticError("its forecast is not finite")
        self.scorer.expect(history.hour, quantiles, np.isfinite(history.speed(1)[0]))
