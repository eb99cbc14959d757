"""How the chance given at each hour compares with the hourly means that followed."""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from streamwind.arrays import Bools, Floats, Ints
from streamwind.engine.alerts.alert import Level
from streamwind.engine.engine import HORIZONS
from streamwind.hours import iso
from streamwind.replay.skill import ratio

QUIET_HOURS = 6  # below cut-out, before an exceedance counts as a new onset
TRADE_OFF = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass
class Onset:
    station: str
    hour: int
    peak: float  # the storm's highest hourly mean, m/s
    probability: float  # the highest in the three hours before
    lead_hours: int  # for how long a watch or more had stood


class Episodes:
    """Unbroken spells at or above a level. One is false if no cut-out came in it or soon after."""

    def __init__(self, level: Level, stations: int) -> None:
        self._level = level
        self.hours = np.zeros(stations, dtype=np.int64)  # the length of each current spell
        self._forecast = np.zeros(stations, dtype=bool)  # it began before the wind did
        self._justified = np.zeros(stations, dtype=bool)
        self._ended: deque[Bools] = deque(maxlen=HORIZONS - 1)
        self.raised = self.false = self._quiet = 0

    def add(self, levels: Ints, over: Bools) -> None:
        self._quiet = 0 if levels.max() >= self._level else self._quiet + 1
        if self._quiet > HORIZONS:  # every spell has ended and been judged
            return
        for ended in self._ended:
            self.false -= int((ended & over).sum())
            ended &= ~over
        was_on, on = self.hours > 0, levels >= self._level
        self._justified = was_on & (self._justified | over)
        self._forecast = np.where(was_on, self._forecast, levels < Level.CUT_OUT)
        self._ended.append(was_on & ~on & self._forecast & ~self._justified)
        self.raised += int((on & ~was_on & self._forecast).sum())
        self.false += int(self._ended[-1].sum())
        self.hours = np.where(on, self.hours + 1, 0)


class AlertScores:
    """Verifies the three-hour probability of cut-out, and the levels raised from it."""

    def __init__(self, stations: tuple[str, ...], cut_out: Floats, watch: float) -> None:
        self._stations, self._cut_out, self._watch = stations, cut_out, watch
        self.onsets: list[Onset] = []
        self._storms: dict[int, Onset] = {}  # each station's latest
        self._episodes = {at: Episodes(at, len(stations)) for at in (Level.WATCH, Level.WARNING)}
        self._hour: int | None = None
        self._last_over = np.zeros(len(stations))
        self._speeds: deque[Floats] = deque(maxlen=HORIZONS + 1)
        self._chances: deque[Floats] = deque(maxlen=HORIZONS)
        self._thresholds = np.array([watch, *TRADE_OFF])
        self._alerted = np.zeros((len(self._thresholds), 3))  # cases, their chances, their events
        self._cases, self._events, self._squared_error = 0, 0, 0.0

    def add(self, hour: int, speed: Floats, chance: Floats, levels: Ints) -> None:
        over = speed >= self._cut_out
        if self._hour is None:
            self._last_over[:] = hour - 1  # nothing is known of the hours before
        else:
            # An hour in which the whole network was silent had neither wind nor a forecast.
            silent = min(hour - self._hour - 1, HORIZONS)
            self._speeds.extend([np.full_like(speed, np.nan)] * silent)
            self._chances.extend([np.zeros_like(chance)] * silent)
        self._hour = hour
        self._speeds.append(speed)
        if len(self._chances) == HORIZONS:
            self._verify(self._chances[0], np.array(self._speeds))
        for station in np.flatnonzero(over):
            self._note_exceedance(hour, int(station), float(speed[station]))
        for episodes in self._episodes.values():
            episodes.add(levels, over)
        self._chances.append(chance)

    def summary(self) -> dict[str, Any]:
        warned = [onset for onset in self.onsets if onset.probability >= self._watch]
        climatology = self._events * (1 - self._events / max(self._cases, 1))
        return {
            "brier": ratio(self._squared_error, self._cases),
            "brier_of_climatology": ratio(climatology, self._cases),
            "onsets": len(self.onsets),
            "onsets_warned": len(warned),
            "median_lead_hours": np.median([o.lead_hours for o in warned]) if warned else None,
            **self._while_alerted(*self._alerted[0]),
            "alarms": {
                level.label: {"raised": episodes.raised, "false": episodes.false}
                for level, episodes in self._episodes.items()
            },
            "trade_off": [
                {
                    "probability": threshold,
                    "onsets_warned": sum(o.probability >= threshold for o in self.onsets),
                    **self._while_alerted(*sums),
                }
                for threshold, sums in zip(TRADE_OFF, self._alerted[1:], strict=True)
            ],
            "storms": [
                {
                    "station": onset.station,
                    "onset": iso(onset.hour),
                    "peak": onset.peak,
                    "probability": onset.probability,
                    "lead_hours": onset.lead_hours,
                }
                for onset in self.onsets
            ],
        }

    def _while_alerted(self, cases: float, expected: float, followed: float) -> dict[str, Any]:
        return {
            "hours_alerted": ratio(cases, self._cases),
            "hours_followed": int(followed),
            "hours_followed_expected": round(float(expected), 2),
        }

    def _verify(self, chance: Floats, speeds: Floats) -> None:
        """`speeds` run from the issue time to the last horizon."""
        known = np.isfinite(speeds).all(axis=0)
        chance, happened = chance[known], (speeds[1:].max(axis=0) >= self._cut_out)[known]
        self._cases += len(chance)
        self._events += int(happened.sum())
        self._squared_error += float(((chance - happened) ** 2).sum())
        terms = np.column_stack([np.ones_like(chance), chance, happened])
        self._alerted += (chance >= self._thresholds[:, None]) @ terms

    def _note_exceedance(self, hour: int, station: int, speed: float) -> None:
        if hour - self._last_over[station] > QUIET_HOURS:
            chance = max(float(chances[station]) for chances in self._chances)
            lead = int(self._episodes[Level.WATCH].hours[station])
            self._storms[station] = Onset(self._stations[station], hour, speed, chance, lead)
            self.onsets.append(self._storms[station])
        elif storm := self._storms.get(station):
            storm.peak = max(storm.peak, speed)
        self._last_over[station] = hour
