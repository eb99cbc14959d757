"""When each station's level begins and ends. Times are in minutes since 1970."""

import numpy as np

from streamwind.arrays import Bools, Floats, Ints
from streamwind.engine.alerts.alert import Level
from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.engine.settings import AlertSettings
from streamwind.models.history import History, latest
from streamwind.network.readings import INTERVAL
from streamwind.state import State, StationMoves

SILENT_AFTER = 3  # missed hours
# A level ends when its probability falls below this share of what raised it, so that one storm
# makes one page.
DEADBAND = 0.5
# On ten-minute wind a slight chance lingers for hours, and holding a level on it cost more false
# time than a speed rule has. So under this chance the band is narrow.
SLIGHT_CHANCE, NARROW_DEADBAND = 0.08, 0.8
LULL = 60  # minutes of ten-minute means below restart, which end a cut-out
REMEMBERED_CAUSES = 18  # three hours of ten-minute records, which is as long as they are amended


class Levels:
    """Levels go up at once and down only past a deadband."""

    def __init__(self, stations: int, settings: AlertSettings) -> None:
        self._starts = {Level.WATCH: settings.watch, Level.WARNING: settings.warning}
        self.levels: Ints = np.full(stations, Level.CLEAR)
        self.probability = np.zeros(stations)
        self._seen_hour = np.full(stations, -np.inf)
        # A warning or cut-out that stands until its station is heard again.
        self._latched: Ints = np.full(stations, Level.CLEAR)
        self._calm_since = np.full(stations, np.inf)  # the first ten-minute mean of a lull
        self._before_cut_out = np.zeros((2, stations))  # the level and the probability
        self._causes: dict[int, list[int]] = {}  # the readings that put a station at cut-out

    def close_hour(
        self, history: History, chance: Floats, limits: Thresholds, followed: Bools
    ) -> None:
        """Take a closed hour. Stations that were `followed` by ten minutes stay as they are."""
        speed, age = latest(history.speed(SILENT_AFTER))
        heard = ~followed & (
            history.hour - age > self._seen_hour
        )  # now, or late for an earlier hour
        self._seen_hour = np.where(heard, history.hour - age, self._seen_hour)
        self._seen_hour[followed] = np.maximum(self._seen_hour[followed], history.hour)

        gusts = believable_gust(history.gust(1)[0], speed) >= limits.gust_cut_out
        stopped = heard & (self.levels == Level.CUT_OUT) & (speed >= limits.restart)
        reached = heard & ((speed >= limits.cut_out) | gusts)
        for station in np.flatnonzero(reached):
            self._note_cause(station, 60 * int(self._seen_hour[station]))
        self.probability = np.where(followed, self.probability, chance)
        levels = np.where(stopped | reached, Level.CUT_OUT, self._risk(hourly=True))

        # A sensor that dies in a storm hides no danger, and silence is never "clear".
        self._latch(heard, levels)
        silent = np.isinf(age) & (history.age >= SILENT_AFTER)
        unknown = silent | (~heard & (self.levels != Level.CLEAR))
        levels = np.maximum(np.maximum(levels, self._latched), unknown)
        self.levels = np.where(followed, self.levels, levels)

    def close_interval(self, end: int, chance: Floats, heard: Bools, stormy: Bools) -> None:
        """Take a closed interval. `chance` is NaN where a station has no recent ten-minute mean."""
        followed = np.isfinite(chance)
        self.probability = np.where(followed, chance, self.probability)
        calm_since = np.where(stormy, np.inf, np.minimum(self._calm_since, end))
        self._calm_since = np.where(heard, calm_since, self._calm_since)
        stopped = (self.levels == Level.CUT_OUT) & (end + INTERVAL - self._calm_since < LULL)
        levels = np.where(stopped, Level.CUT_OUT, self._risk(hourly=False))
        self._latch(heard, levels)
        # Without a new reading a level may rise, with the neighbours, but not fall.
        self.levels = np.where(heard, levels, np.maximum(self.levels, followed * levels))

    def trip(self, station: int, end: int) -> None:
        """Take a reading at the limit, or a stop, whether or not its interval has closed."""
        self._note_cause(station, end)
        # Only a later hour's mean can show that the wind has dropped since.
        self._seen_hour[station] = max(-(-end // 60), self._seen_hour[station])
        self._latched[station] = Level.CUT_OUT
        self.levels = np.maximum(self.levels, self._latched)

    def is_newest(self, station: int, hour: int) -> bool:
        return bool(hour >= self._seen_hour[station])

    def withdraw(self, station: int, end: int) -> None:
        """Take the news that a reading was not at the limit after all."""
        causes = self._causes.get(station, [])
        if self.levels[station] != Level.CUT_OUT or end not in causes:
            return
        causes.remove(end)
        if not causes:
            self.levels, self.probability = self.levels.copy(), self.probability.copy()
            level, self.probability[station] = self._before_cut_out[:, station]
            self.levels[station] = Level.CLEAR if level == Level.NO_DATA else level
            self._latched[station] = Level.CLEAR
            self._seen_hour[station] -= 1  # so that its hour is judged again, if it is still open

    def fall_silent(self) -> None:
        self.levels = np.maximum(self.levels, Level.NO_DATA)

    def export_state(self) -> State:
        stopped = self.levels == Level.CUT_OUT
        return {
            "levels": self.levels,
            "probability": self.probability,
            "seen_hour": self._seen_hour,
            "latched": self._latched,
            "calm_since": self._calm_since,
            "before_cut_out": self._before_cut_out,
            "causes": [[s, ends] for s, ends in sorted(self._causes.items()) if stopped[s]],
        }

    def restore_state(self, state: State, moves: StationMoves) -> None:
        moves.carry(state["levels"], self.levels)
        moves.carry(state["probability"], self.probability)
        moves.carry(state["seen_hour"], self._seen_hour)
        moves.carry(state["latched"], self._latched)
        moves.carry(state["calm_since"], self._calm_since)
        moves.carry(state["before_cut_out"], self._before_cut_out)
        self._causes = {moves.moved[s]: ends for s, ends in state["causes"] if s in moves.moved}

    def _note_cause(self, station: int | np.integer, end: int) -> None:
        station = int(station)
        self._calm_since[station] = np.inf
        if self.levels[station] != Level.CUT_OUT:
            self._before_cut_out[:, station] = self.levels[station], self.probability[station]
            self._causes[station] = []
        self._causes[station] = sorted({*self._causes.get(station, ()), end})[-REMEMBERED_CAUSES:]

    def _latch(self, heard: Bools, levels: Ints) -> None:
        self._latched = np.where(heard, levels * (levels >= Level.WARNING), self._latched)

    def _risk(self, hourly: bool) -> Ints:
        risk = np.full(len(self.levels), Level.CLEAR)
        if self.probability.max() >= DEADBAND * self._starts[Level.WATCH]:
            holds = highest_held(self.probability, hourly)
            for level, start in self._starts.items():
                risk[np.where(self.levels >= level, holds, self.probability) >= start] = level
        return risk


def highest_held(chance: Floats, hourly: Bools | bool) -> Floats:
    """The highest setting of a level that this chance keeps standing."""
    return chance / np.where(hourly | (chance >= SLIGHT_CHANCE), DEADBAND, NARROW_DEADBAND)


def believable_gust(gust: Floats, speed: Floats) -> Floats:
    """NaN for a gust over three times its mean, which even a downburst seldom reaches."""
    return np.where(gust <= 3 * speed, gust, np.nan)
