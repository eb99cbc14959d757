"""Each station's alert level, and the records of its changes."""

import hashlib
import json
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.engine.settings import AlertSettings
from streamwind.hours import iso
from streamwind.models.history import History, latest
from streamwind.network import Network
from streamwind.state import State, StationMoves

SILENT_AFTER = 3  # missed hours
DEADBAND = 0.5  # a level ends when its probability falls below this share of what raised it


class Level(IntEnum):
    CLEAR = 0
    NO_DATA = 1
    WATCH = 2
    WARNING = 3
    CUT_OUT = 4

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Alert:
    """`probability` is that of reaching `threshold`, in m/s at the sensor, within three hours."""

    network: str
    station: str
    hour: int
    model: str
    level: Level
    previous: Level
    probability: float
    threshold: float
    message: str

    def to_record(self, backfill: bool) -> dict[str, Any]:
        identity = json.dumps([self.network, self.station, self.hour, self.level, self.previous])
        return {
            "schema": 1,
            "id": hashlib.sha256(identity.encode()).hexdigest()[:24],
            "network": self.network,
            "station": self.station,
            "issue_time": iso(self.hour),
            "model": self.model,
            "message": self.message,
            "level": self.level.label,
            "previous": self.previous.label,
            "probability": self.probability,
            "threshold": self.threshold,
            "backfill": backfill,
        }


class AlertLevels:
    """Levels go up at once and down only past a deadband. Each method returns what changed."""

    def __init__(self, network: Network, settings: AlertSettings, model: str) -> None:
        self.network, self.settings, self.model = network, settings, model
        self.thresholds = Thresholds.of(network, settings)
        self.levels: Ints = np.full(len(network), Level.CLEAR)
        self.probability = np.zeros(len(network))
        self._seen_hour = np.full(len(network), -np.inf)
        # A warning or cut-out that stands until its station is heard again.
        self._latched: Ints = np.full(len(network), Level.CLEAR)

    def update(self, history: History, probability: Floats) -> list[Alert]:
        """Take a closed hour, with each station's chance of cut-out in the next three."""
        self.probability = probability
        speed, age = latest(history.speed(SILENT_AFTER))
        heard = history.hour - age > self._seen_hour  # now, or late for an earlier hour
        self._seen_hour = np.where(heard, history.hour - age, self._seen_hour)

        was_stopped = self.levels == Level.CUT_OUT
        limit = np.where(was_stopped, self.thresholds.restart, self.thresholds.cut_out)
        levels = np.where(heard & (speed >= limit), Level.CUT_OUT, self._risk())

        # A sensor that dies in a storm hides no danger, and silence is never "clear".
        self._latched = np.where(heard, np.where(levels >= Level.WARNING, levels, 0), self._latched)
        silent = np.isinf(age) & (history.age >= SILENT_AFTER)
        unknown = silent | (~heard & (self.levels != Level.CLEAR))
        return self._move(history.hour, np.maximum(np.maximum(levels, self._latched), unknown))

    def trip(self, hour: int, station: int, speed: float) -> list[Alert]:
        """Take a 10-minute mean from an hour that is still open."""
        if not speed >= self.thresholds.ten_minute_cut_out[station]:
            return []
        # Only a later hour's mean can show that the wind has dropped since.
        self._seen_hour[station] = max(hour, self._seen_hour[station])
        self._latched[station] = Level.CUT_OUT
        return self._move(hour, np.maximum(self.levels, self._latched))

    def fall_silent(self, hour: int) -> list[Alert]:
        """Take the news that the whole network has stopped reporting."""
        return self._move(hour, np.maximum(self.levels, Level.NO_DATA))

    def standing(self, hour: int) -> list[Alert]:
        """Every level other than clear, repeated with itself as `previous`."""
        return [self._alert(hour, s, self.levels[s]) for s in np.flatnonzero(self.levels)]

    def export_state(self) -> State:
        return {
            "stations": list(self.network.ids),
            "levels": self.levels,
            "probability": self.probability,
            "seen_hour": self._seen_hour,
            "latched": self._latched,
        }

    def restore_state(self, state: State) -> None:
        """The state names its own stations, since it is stored more often than the engine's."""
        moves = StationMoves(state["stations"], self.network.ids)
        moves.carry(state["levels"], self.levels)
        moves.carry(state["probability"], self.probability)
        moves.carry(state["seen_hour"], self._seen_hour)
        moves.carry(state["latched"], self._latched)

    def _risk(self) -> Ints:
        risk = np.full(len(self.levels), Level.CLEAR)
        starts = {Level.WATCH: self.settings.watch, Level.WARNING: self.settings.warning}
        for level, start in starts.items():
            risk[self.probability >= np.where(self.levels >= level, DEADBAND, 1) * start] = level
        return risk

    def _move(self, hour: int, levels: Ints) -> list[Alert]:
        previous, self.levels = self.levels, levels
        return [self._alert(hour, s, previous[s]) for s in np.flatnonzero(levels != previous)]

    def _alert(self, hour: int, index: int | np.integer, previous: int) -> Alert:
        station, level = self.network.stations[index], Level(self.levels[index])
        chance, threshold = float(self.probability[index]), float(self.thresholds.cut_out[index])
        if level == Level.CUT_OUT:
            restart = self.thresholds.restart[index]
            news = f"the wind has reached cut-out; this holds until it is below {restart:.1f} m/s"
        elif level == Level.NO_DATA:
            news = "no usable readings; check the sensor and its link"
        else:
            news = f"{chance:.0%} chance of reaching {threshold:.1f} m/s within three hours"
        message = f"{station.name or station.id}: {news}"
        identity = (self.network.name, station.id, hour, self.model)
        return Alert(*identity, level, Level(previous), chance, threshold, message)
