"""Everything that `scores.json` says, gathered hour by hour."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from streamwind.engine.engine import Engine
from streamwind.engine.issue import IntervalIssue, Issue
from streamwind.hours import iso
from streamwind.models.base import Status
from streamwind.models.registry import BASELINE
from streamwind.replay.alerts.farms import FarmPeaks
from streamwind.replay.alerts.hourly_chance import AlertScores
from streamwind.replay.alerts.published import PublishedLevels, Tally
from streamwind.replay.bootstrap import FIRST_BLOCK
from streamwind.replay.skill import CONDITIONAL_PIT_PERCENTS, RELIABILITY_PERCENTS, SkillTally
from streamwind.replay.yardsticks import Yardsticks


class Summary:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        ids, cut_out = engine.network.ids, engine.alerts.thresholds.cut_out
        self.hours = 0
        self.skill = {name: SkillTally(engine.horizons, len(ids)) for name in engine.models}
        self.alerts = AlertScores(ids, cut_out, engine.settings.alerts.watch)
        limits = engine.alerts.limits.configured
        self.published = PublishedLevels(engine.network, limits, engine.settings.alerts)
        self._farms, self._yardsticks = FarmPeaks(engine.alerts), Yardsticks(engine)
        self._statuses = {name: np.zeros(len(Status), dtype=int) for name in engine.published}
        self._fallbacks: Counter[str] = Counter()
        self._set_aside = np.zeros((2, len(ids)), dtype=int)
        self._spikes = np.zeros(len(ids), dtype=int)
        self._uncounted: list[Issue] = []

    def add(self, issue: Issue | IntervalIssue) -> None:
        self.published.add(issue)
        self._spikes += issue.faults.spikes.refuted
        if isinstance(issue, IntervalIssue):
            self._spikes += issue.faults.impossible
            if issue.alerts:
                self._farms.look(issue.end)
            return
        self.hours += 1
        self.alerts.add(issue.hour, issue.readings.speed, issue.chance, issue.levels)
        self._farms.look(60 * issue.hour)
        self._uncounted.append(issue)
        if self.hours % FIRST_BLOCK == 0:
            self._count()

    def to_record(self) -> dict[str, Any]:
        self._count()
        engine, first = self._engine, self._engine.history.first_hour
        tally = self.published.so_far()
        return {
            "schema": 1,
            "network": engine.network.name,
            "hours": self.hours,
            "first_hour": None if first is None else iso(first),
            "last_hour": None if engine.hour is None else iso(engine.hour),
            "block_hours": self.skill[BASELINE].blocks.length,
            "reliability_levels": (RELIABILITY_PERCENTS / 100).tolist(),
            "conditional_pit_edges": (CONDITIONAL_PIT_PERCENTS / 100).tolist(),
            "stations": dict(zip(engine.network.ids, self._station_records(tally), strict=True)),
            "farms": self._farms.summary(tally.stops, tally.metered),
            "models": {name: self._model_record(name) for name in engine.models},
            "alerts": {"model": engine.alerts.model} | self.alerts.summary(),
            "published": tally.summary(self.hours),
            "guidance": self._yardsticks.summary(),
        }

    def _count(self) -> None:
        """A day's hours at once, so that the engine can score them as a block."""
        issues, self._uncounted = self._uncounted, []
        if not issues:
            return
        self._set_aside += np.sum([(i.faults.impossible, i.faults.stuck) for i in issues], axis=0)
        for name, skill in self.skill.items():
            skill.add(np.array([issue.scored[name].scores for issue in issues]))
            self._fallbacks[name] += sum(r.fell_back for i in issues for r in i.refits[name])
        for name, counts in self._statuses.items():
            statuses = np.concatenate([issue.forecasts[name].status for issue in issues])
            counts += np.bincount(statuses, minlength=len(Status))
        for issue in issues:
            self._yardsticks.add(issue)

    def _station_records(self, tally: Tally) -> Iterator[dict[str, Any]]:
        limits = self._engine.alerts.limits
        learned, configured = limits.thresholds, limits.configured.ten_minute_cut_out
        for i, (running, factor) in enumerate(
            zip(limits.highest_running, limits.peak_factor, strict=True)
        ):
            yield {
                "cut_out": learned.cut_out[i],
                "restart": learned.restart[i],
                "impossible_hours": int(self._set_aside[0, i]),
                "stuck_hours": int(self._set_aside[1, i]),
                "spikes": int(self._spikes[i]),
                "ten_minute_records": bool(tally.ten_minute[i]),
                "peak_factor": factor,
                "configured_cut_out": configured[i],
                "learned_cut_out": learned.ten_minute_cut_out[i] if limits.has_curve[i] else None,
                "stops": int(tally.stops[i]) if tally.metered[i] else None,
                "highest_running": None if np.isnan(running) else running,
                "runs_past_limit": bool(running > configured[i]),
            }

    def _model_record(self, name: str) -> dict[str, Any]:
        record: dict[str, Any] = {"fallbacks": self._fallbacks[name]}
        if name in self._statuses:
            record["status"] = {s.label: int(self._statuses[name][s]) for s in Status}
        horizons = self.skill[name].summary(self.skill[BASELINE], self._engine.network.ids)
        return record | {"horizons": horizons}
