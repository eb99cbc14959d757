"""Everything that `scores.json` says, gathered hour by hour."""

from collections import Counter
from typing import Any

import numpy as np

from streamwind.engine.engine import Engine
from streamwind.engine.issue import IntervalIssue, Issue
from streamwind.hours import iso
from streamwind.models.base import Status
from streamwind.models.registry import BASELINE
from streamwind.replay.alert_scores import AlertScores
from streamwind.replay.skill import CONDITIONAL_PIT_PERCENTS, RELIABILITY_PERCENTS, SkillTally


class Summary:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        ids, cut_out = engine.network.ids, engine.alerts.thresholds.cut_out
        self.hours = 0
        self.skill = {name: SkillTally(engine.horizons, len(ids)) for name in engine.models}
        self.alerts = AlertScores(ids, cut_out, engine.settings.alerts.watch)
        self._statuses = {name: np.zeros(len(Status), dtype=int) for name in engine.published}
        self._fallbacks: Counter[str] = Counter()
        self._set_aside = np.zeros((2, len(ids)), dtype=int)
        self._spikes = np.zeros(len(ids), dtype=int)

    def add(self, issue: Issue | IntervalIssue) -> None:
        self._spikes += issue.faults.spikes.refuted
        if isinstance(issue, IntervalIssue):
            self._spikes += issue.faults.impossible
            return
        self.hours += 1
        self._set_aside += issue.faults.impossible, issue.faults.stuck
        for name, scores in issue.scores.items():
            self.skill[name].add(scores)
            self._fallbacks[name] += sum(refit.fell_back for refit in issue.refits[name])
        for name, forecast in issue.forecasts.items():
            self._statuses[name] += np.bincount(forecast.status, minlength=len(Status))
        self.alerts.add(issue.hour, issue.readings.speed, issue.chance, issue.levels)

    def to_record(self) -> dict[str, Any]:
        engine, first = self._engine, self._engine.history.first_hour
        thresholds = engine.alerts.thresholds
        return {
            "schema": 1,
            "network": engine.network.name,
            "hours": self.hours,
            "first_hour": None if first is None else iso(first),
            "last_hour": None if engine.hour is None else iso(engine.hour),
            "block_hours": self.skill[BASELINE].blocks.length,
            "reliability_levels": (RELIABILITY_PERCENTS / 100).tolist(),
            "conditional_pit_edges": (CONDITIONAL_PIT_PERCENTS / 100).tolist(),
            "stations": {
                station: {
                    "cut_out": thresholds.cut_out[i],
                    "restart": thresholds.restart[i],
                    "impossible_hours": int(self._set_aside[0, i]),
                    "stuck_hours": int(self._set_aside[1, i]),
                    "spikes": int(self._spikes[i]),
                }
                for i, station in enumerate(engine.network.ids)
            },
            "models": {name: self._model_record(name) for name in engine.models},
            "alerts": {"model": engine.alerts.model} | self.alerts.summary(),
        }

    def _model_record(self, name: str) -> dict[str, Any]:
        record: dict[str, Any] = {"fallbacks": self._fallbacks[name]}
        if name in self._statuses:
            record["status"] = {s.label: int(self._statuses[name][s]) for s in Status}
        horizons = self.skill[name].summary(self.skill[BASELINE], self._engine.network.ids)
        return record | {"horizons": horizons}
