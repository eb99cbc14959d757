"""One hour of a network's guidance: from the held runs to what the models are given."""

from collections.abc import Iterable
from copy import deepcopy

import numpy as np

from streamwind.engine.guidance.downscaling import REACH
from streamwind.engine.guidance.health import GuidanceReport
from streamwind.engine.guidance.held_runs import PAST, HeldRuns
from streamwind.engine.guidance.local_wind import LocalWind
from streamwind.models.guidance import Guidance
from streamwind.models.history import History
from streamwind.network import Network, Run
from streamwind.state import State, StationMoves


class GuidanceFeed:
    """It learns and stores nothing until a run has come due."""

    def __init__(self, network: Network, horizons: int) -> None:
        self.runs = HeldRuns(network.ids)
        self._network, self._horizons = network, horizons
        self._local: LocalWind | None = None
        unknown = np.full((horizons, len(network)), np.nan)
        self.report = GuidanceReport(unknown, unknown[0], unknown[0])

    def step(self, history: History) -> Guidance | None:
        """Learn from the history's newest hour, and give the guidance as it is known then."""
        if (timeline := self.runs.at(history.hour, self._horizons + REACH)) is None:
            return None
        self._local = self._local or LocalWind(self._network, self._horizons)
        guidance = self._local.step(history, timeline)
        age, trust = history.hour - self.runs.newest, self._local.monitor.latest.trust
        raw_speed = timeline.speed[PAST + 1 :][: self._horizons]
        self.report = GuidanceReport(raw_speed, age, np.where(np.isnan(age), np.nan, trust))
        return guidance

    def revise(self, history: History, runs: Iterable[Run]) -> Guidance | None:
        """The last step's guidance, with some more runs that are not kept."""
        held = deepcopy(self.runs)
        for run in runs:
            held.add(run)
        if (timeline := held.at(history.hour, self._horizons + REACH)) is None:
            return None
        self._local = self._local or LocalWind(self._network, self._horizons)
        return self._local.revise(history, timeline)

    def export_state(self) -> State:
        learned = {"local_wind": self._local.export_state()} if self._local else {}
        return {"runs": self.runs.export_state(), **learned}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        self.runs.restore_state(state.get("runs", {}))
        if "local_wind" in state:
            self._local = LocalWind(self._network, self._horizons)
            self._local.restore_state(state["local_wind"], moves)
