"""How the levels that were really published fared, over a replay of any length."""

from copy import deepcopy
from typing import Any

import numpy as np

from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.engine.issue import IntervalIssue, Issue
from streamwind.engine.settings import AlertSettings
from streamwind.network import Network
from streamwind.replay.alerts.storms import TenMinuteStorm, strongest
from streamwind.replay.alerts.timeline import Timeline, Window
from streamwind.replay.alerts.trade_off import MONTH, TradeOff
from streamwind.replay.alerts.verification import LEVELS, Outcomes, Verification
from streamwind.replay.skill import ratio


class Tally:
    """A station with power is judged by its stops, and any other by its wind."""

    def __init__(self, network: Network, limits: Thresholds, settings: AlertSettings) -> None:
        self._limits, self._settings = limits, settings
        self._verification, self._trade_off = (
            Verification(network, limits),
            TradeOff(network, settings),
        )
        self._by_wind: Verification | None = None  # the same, until there is power
        self.storms: list[TenMinuteStorm] = []
        self.stops = np.zeros(len(network), dtype=np.int64)
        self.reported, self.metered, self.ten_minute = np.zeros((3, len(network)), dtype=bool)

    def add(self, window: Window) -> None:
        cells = window.cells[window.judged]
        if not len(cells):
            return
        if self._by_wind is None and window.cells["metered"].any():
            self._by_wind = deepcopy(self._verification)
        if self._by_wind is not None:
            self._by_wind.add(window, Outcomes.of(window, self._limits, stops=False))
        outcomes = Outcomes.of(window, self._limits, stops=True)
        self._verification.add(window, outcomes)
        self._trade_off.add(window, outcomes)
        self.storms = strongest(self.storms, window, outcomes, self._limits)
        reported = np.isfinite(cells["speed"])
        self.stops += cells["stop"].sum(axis=0)
        self.reported |= reported.any(axis=0)
        self.metered |= cells["metered"][-1]
        self.ten_minute |= (reported & ~cells["hourly"]).any(axis=0)

    def summary(self, hours: int) -> dict[str, Any]:
        record = self._verification.summary()
        for level in LEVELS:
            record[level.label]["probability"] = getattr(self._settings, level.label)
            record[level.label]["false_a_month"] = ratio(
                record[level.label]["false"], hours / MONTH
            )
        events = "both" if (self.reported & ~self.metered).any() else "stops"
        return {
            "events": events if self.metered.any() else "wind",
            **record,
            **self._trade_off.summary(self._verification, hours),
            "by_wind": self._by_wind and self._by_wind.summary(),
            "episodes": [onset.to_record() for onset in self._verification.onsets],
        }


class PublishedLevels:
    def __init__(self, network: Network, limits: Thresholds, settings: AlertSettings) -> None:
        self._timeline, self._tally = Timeline(len(network)), Tally(network, limits, settings)

    def add(self, issue: Issue | IntervalIssue) -> None:
        self._timeline.add(issue)
        if self._timeline.is_full:
            self._tally.add(self._timeline.take())

    def so_far(self) -> Tally:
        """As if the replay ended here. It may go on."""
        self._tally.add(self._timeline.take())
        tally = deepcopy(self._tally)
        tally.add(self._timeline.rest())
        return tally
