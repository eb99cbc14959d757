"""Holds the published levels against what happened, beside the rule "alarm above x m/s"."""

from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d

from streamwind.arrays import Bools, Floats, Ints
from streamwind.engine.alerts.alert import Level
from streamwind.engine.alerts.stops import RECORDS, STOPPED
from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.hours import iso_minute
from streamwind.network import Network
from streamwind.network.readings import INTERVAL, PER_HOUR
from streamwind.replay.alerts.pages import Groups, Pages
from streamwind.replay.alerts.timeline import AFTER, BEFORE, Window, within
from streamwind.replay.skill import ratio

LEVELS = (Level.WATCH, Level.WARNING)
# In rows. Less than half an hour before the end of an event's record is no time to act in.
LEAST_NOTICE, REACH, QUIET = PER_HOUR // 2, 3 * PER_HOUR, 6 * PER_HOUR
SAME_STORM = 12 * 60  # minutes between one station's onset and the next's; by judgement
RULE_STEPS, RULE_TOP = 100, 100  # the rule's speed is found to 0.01 m/s, up to 100 m/s


@dataclass(frozen=True)
class Outcomes:
    """What happened in a window. Arrays are (rows, stations)."""

    by_power: Bools
    """Whether the event is a real stop, and not the wind reaching the limit."""
    event: Bools
    onset: Bools
    near: Bools
    """Within three hours of an event, either side."""
    minutes: Ints
    """The time that a row counts for: none without a reading, or while a turbine is parked."""

    @classmethod
    def of(cls, window: Window, limits: Thresholds, stops: bool) -> "Outcomes":
        cells = window.cells
        by_power = cells["metered"] & stops
        limit = np.where(cells["hourly"], limits.cut_out, limits.ten_minute_cut_out)
        event = np.where(by_power, cells["stop"], cells["speed"] >= limit)
        counted = np.isfinite(cells["speed"])
        if by_power.any():
            counted &= ~by_power | within(cells["output"] > STOPPED, 0, PER_HOUR - 1)
        onset = near = event
        if event.any():
            onset = event & ~within(event, 1, QUIET) & within(counted, LEAST_NOTICE, REACH)
            near = within(event, -REACH, REACH)
        return cls(by_power, event, onset, near, counted * np.where(cells["hourly"], 60, INTERVAL))


@dataclass(frozen=True)
class Onset:
    """An event after six hours without one. The last two are the highest in time to warn of it."""

    station: str
    end: int
    storm: int
    """Counted from 1. Onsets that follow one another across the network share it."""
    is_stop: bool
    speed: float
    notice: dict[Level, int | None]
    """Minutes from when the level was raised, or None if it did not stand in time."""
    held: float
    rule_step: int

    def to_record(self) -> dict[str, Any]:
        return {
            "station": self.station,
            "onset": iso_minute(self.end),
            "storm": self.storm,
            "event": "stop" if self.is_stop else "wind",
            "speed": self.speed,
            "notice_minutes": {level.label: self.notice[level] for level in LEVELS},
        }


class Verification:
    def __init__(self, network: Network, limits: Thresholds) -> None:
        self._ids, groups = network.ids, Groups(network)
        # Where limits differ, the rule's speed is that for the highest, and less in proportion.
        self._rule_scale = limits.ten_minute_cut_out.max() / limits.ten_minute_cut_out
        self.onsets: list[Onset] = []
        self.minutes = 0
        self._pages = {level: Pages(groups) for level in LEVELS}
        self._alerted = {level: np.zeros(2, dtype=np.int64) for level in LEVELS}  # all, false
        self._quiet_minutes = np.zeros(RULE_STEPS * RULE_TOP + 1)  # by the last hour's top speed

    @property
    def storms(self) -> int:
        return self.onsets[-1].storm if self.onsets else 0

    def add(self, window: Window, outcomes: Outcomes) -> None:
        rows = window.judged
        minutes, near = outcomes.minutes[rows], outcomes.near[rows]
        quiet = minutes * ~near
        self.minutes += int(minutes.sum())
        for level in LEVELS:
            alarm = window.cells["level"][rows] >= level
            self._alerted[level] += minutes[alarm].sum(), quiet[alarm].sum()
            self._pages[level].add(alarm, minutes > 0, near)

        scaled = np.nan_to_num(window.cells["speed"] * self._rule_scale).clip(0, RULE_TOP)
        steps = np.rint(RULE_STEPS * scaled).astype(np.int64)
        recent = maximum_filter1d(steps, PER_HOUR, 0, mode="constant", origin=(PER_HOUR - 1) // 2)
        bins = len(self._quiet_minutes)
        self._quiet_minutes += np.bincount(recent[rows].ravel(), quiet.ravel(), bins)
        for row, station in np.argwhere(outcomes.onset[rows]).tolist():
            self.onsets.append(self._onset(window, outcomes, recent, rows.start + row, station))

    def summary(self) -> dict[str, Any]:
        levels = {level.label: self._level_record(level) for level in LEVELS}
        return {
            "hours_counted": round(self.minutes / 60, 2),
            "onsets": len(self.onsets),
            "storms": self.storms,
            **levels,
        }

    def rule(self, false_minutes: int) -> dict[str, Any]:
        """The lowest speed above which an alarm has no more false time than this."""
        above = self._quiet_minutes.sum() - self._quiet_minutes.cumsum()
        step = int(np.argmax(above <= false_minutes))
        return {
            "rule_speed": step / RULE_STEPS if self._quiet_minutes.any() else None,
            "rule_warned": sum(onset.rule_step > step for onset in self.onsets),
        }

    def _level_record(self, level: Level) -> dict[str, Any]:
        notices = [notice for onset in self.onsets if (notice := onset.notice[level])]
        pages, (alerted, false) = self._pages[level], self._alerted[level].tolist()
        return {
            "warned": len(notices),
            "median_notice_minutes": median(notices) if notices else None,
            "raised": pages.raised,
            "false": pages.false,
            "raised_while_idle": pages.idle,
            "time_alerted": ratio(alerted, self.minutes),
            "false_time": ratio(false, self.minutes),
            **self.rule(false),
        }

    def _onset(
        self, window: Window, outcomes: Outcomes, recent: Ints, row: int, station: int
    ) -> Onset:
        cells, is_stop = window.cells[:, station], bool(outcomes.by_power[row, station])
        end = int(cells["end"][row])
        in_time = np.arange(max(row - REACH, 0), row - LEAST_NOTICE + 1)
        in_time = in_time[outcomes.minutes[in_time, station] > 0]
        # A stop has the wind around the fall of its power, and a storm its peak.
        around = slice(row + 1 - RECORDS, row + 2) if is_stop else slice(row, row + AFTER)
        speeds: Floats = cells["speed"][around]
        return Onset(
            self._ids[station],
            end,
            self.storms + (not self.onsets or end - self.onsets[-1].end > SAME_STORM),
            is_stop,
            float(np.fmax.reduce(speeds, initial=0)),
            {level: _notice(cells["level"] >= level, in_time, row) for level in LEVELS},
            float(cells["held"][in_time].max()),
            int(recent[in_time, station].max()),
        )


def _notice(alarm: Bools, in_time: Ints, row: int) -> int | None:
    """Minutes from the start of the first spell that stood in time, up to a day."""
    if not alarm[in_time].any():
        return None
    start = int(in_time[alarm[in_time].argmax()])
    while start > max(row - BEFORE, 0) and alarm[start - 1]:
        start -= 1
    return INTERVAL * (row - start)
