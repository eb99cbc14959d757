"""What the report shows beyond the scores, gathered hour by hour in bounded memory."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.engine.engine import Engine
from streamwind.engine.issue import Forecast, Issue
from streamwind.network import HourReadings

HOURS_BEFORE, HOURS_AFTER = 24, 24  # a storm's peak, so that the longest forecast fits around it
STORMS = 6  # three rows of two charts
SECTORS = 12  # of 30°, so that directions in tens of degrees fall evenly into them
SPEED_CLASSES = (5.0, 10.0, 15.0)  # the edges between them, in round m/s


@dataclass(frozen=True)
class Moment:
    """One hour of the network. `strength` is the highest ratio of a station's wind to cut-out."""

    hour: int
    strength: float
    speed: Floats
    forecast: Forecast
    levels: Ints
    chance: Floats
    raw_run: Floats


@dataclass(frozen=True)
class Storm:
    peak: Moment
    moments: list[Moment]


class StrongestStorms:
    """An hour is a storm's peak if none around it is stronger, nor an earlier one as strong."""

    def __init__(self) -> None:
        self._recent: deque[Moment] = deque()
        self._unjudged: deque[Moment] = deque()
        self._storms: list[Storm] = []

    def add(self, moment: Moment) -> None:
        while self._unjudged and self._unjudged[0].hour + HOURS_AFTER < moment.hour:
            self._storms = self._with(self._unjudged.popleft(), self._storms)
        self._recent.append(moment)
        self._unjudged.append(moment)
        while self._recent[0].hour < self._unjudged[0].hour - HOURS_BEFORE:
            self._recent.popleft()

    def strongest(self) -> list[Storm]:
        """The strongest first, counting one that was still blowing at the end."""
        storms = self._storms
        for moment in self._unjudged:
            storms = self._with(moment, storms)
        return storms

    def _with(self, peak: Moment, storms: list[Storm]) -> list[Storm]:
        if peak.strength <= (storms[-1].peak.strength if len(storms) == STORMS else 0):
            return storms
        around = [moment for moment in self._recent if moment.hour >= peak.hour - HOURS_BEFORE]
        if max(around, key=lambda moment: moment.strength) is not peak:
            return storms
        return sorted([*storms, Storm(peak, around)], key=lambda s: -s.peak.strength)[:STORMS]


class Evidence:
    """`roses` counts hours by station, sector and class of speed. Sector 0 is centred on north."""

    def __init__(self, engine: Engine) -> None:
        self._model, self._cut_out = engine.alerts.model, engine.alerts.limits.configured.cut_out
        stations = len(engine.network)
        self.storms = StrongestStorms()
        self.hours_reported = np.zeros(stations, dtype=np.int64)
        self.highest = np.full(stations, np.nan)
        self.roses = np.zeros((stations, SECTORS, len(SPEED_CLASSES) + 1), dtype=np.int64)

    def add(self, issue: Issue) -> None:
        speed = issue.readings.speed
        strength = float(np.fmax.reduce(speed / self._cut_out, initial=0))
        forecast = issue.forecasts[self._model]
        issued = forecast, issue.levels, issue.chance, issue.guidance.raw_speed
        self.storms.add(Moment(issue.hour, strength, speed, *issued))
        self.hours_reported += np.isfinite(speed)
        np.fmax(self.highest, speed, out=self.highest)
        self._count_directions(issue.readings)

    def _count_directions(self, readings: HourReadings) -> None:
        (blowing,) = np.nonzero((readings.speed > 0) & np.isfinite(readings.direction))
        sector = (readings.direction[blowing] * SECTORS / 360 + 0.5).astype(int) % SECTORS
        self.roses[blowing, sector, np.digitize(readings.speed[blowing], SPEED_CLASSES)] += 1
