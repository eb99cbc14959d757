"""Guidance by River's convention, in which it comes with the question, after the hour's step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from streamwind.engine.guidance.feed import GuidanceFeed
from streamwind.models.base import Prediction
from streamwind.models.history import History
from streamwind.models.online.calibrator.guided import GuidedStage
from streamwind.network import Network, Run
from streamwind.state import State, StationMoves


class Guide:
    """The engine's feed and the calibrator's guided stage, driven by `forecast` and `learn_one`.

    An hour may be asked about many times. Its last forecast is the one that is learned from.
    """

    def __init__(self, network: Network, horizons: int) -> None:
        self._feed, self._stage = (
            GuidanceFeed(network, horizons),
            GuidedStage(horizons, len(network)),
        )

    def learn(self, history: History, present: Sequence[Run]) -> None:
        """`present` is the guidance for the newest hour. Without it, the last `xs` stands."""
        for run in present:
            self._feed.runs.add(run)
        self._feed.step(history)
        self._stage.learn(history)

    def forecast(self, history: History, latest: Prediction, runs: Sequence[Run]) -> Prediction:
        guidance = self._feed.revise(history, runs)
        if guidance is None or latest.unguided is None:
            return latest
        # The coming hour's value waits, in case `learn_one` brings none. The rest is not kept, so
        # that no later forecast rests on anything but its own `xs`.
        coming = 3600 * (history.hour + 1)
        for run in runs:
            self._feed.runs.add(
                replace(
                    run,
                    available_time=coming,
                    speed=np.where(run.times == coming, run.speed, np.nan),
                )
            )
        law, guided = self._stage.forecast(history.hour, latest.unguided, guidance)
        return replace(latest, law=law, guided=guided)

    def export_state(self) -> State:
        return {"feed": self._feed.export_state(), "stage": self._stage.export_state()}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        self._feed.restore_state(state["feed"], moves)
        self._stage.restore_state(state["stage"], moves)
