"""A network's alerts. Each method takes some news, and returns the changes that it brought."""

import numpy as np

from streamwind.arrays import Bools, Floats, Ints
from streamwind.engine.alerts.alert import Alert, Level
from streamwind.engine.alerts.farms import FarmRisk, Farms
from streamwind.engine.alerts.levels import SILENT_AFTER, Levels, believable_gust
from streamwind.engine.alerts.limits import Limits
from streamwind.engine.alerts.stops import Stop
from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.engine.settings import AlertSettings
from streamwind.engine.ten_minute_history import GUST, TenMinuteHistory
from streamwind.models.history import History, latest
from streamwind.models.online.ten_minute.peak_law import PeakLaw
from streamwind.network import HourReadings, Network
from streamwind.network.readings import INTERVAL, PER_HOUR
from streamwind.state import State, StationMoves

_STORED = ("speed", "heard_at", "by_ten_minutes", "_as_of", "_changes", "_at_risk")


class Alerting:
    """Arrays are by station, and times are in minutes since 1970."""

    def __init__(self, network: Network, settings: AlertSettings, model: str) -> None:
        self.network, self.settings, self.model = network, settings, model
        self.limits = Limits(network, settings)
        self._levels, self._farms = Levels(len(network), settings), Farms(network)
        self.speed = np.full(len(network), np.nan)
        """The newest believed wind, measured up to `heard_at`."""
        self.heard_at = np.full(len(network), np.nan)
        self._tripped = np.full((2, len(network)), np.nan)  # what last tripped: its speed and end
        self.by_ten_minutes = np.zeros(len(network), dtype=bool)
        """Whether a station's level follows its ten-minute means, and not the hourly forecast."""
        self.clock: int | None = None
        """The newest interval or hour that has closed."""
        self._as_of = np.full(len(network), -np.inf)  # of the last change, and how many share it
        self._changes = np.zeros(len(network), dtype=np.int64)
        # The chances that farms add up, as of `clock`: the order of arrivals must not matter.
        self._at_risk = np.zeros(len(network))

    @property
    def levels(self) -> Ints:
        return self._levels.levels

    @property
    def probability(self) -> Floats:
        """Of cut-out within three hours."""
        return self._levels.probability

    @property
    def thresholds(self) -> Thresholds:
        return self.limits.thresholds

    @property
    def limit(self) -> Floats:
        """The speed at the sensor that `probability` is about, for the mean that is followed."""
        limits = self.thresholds
        return np.where(self.by_ten_minutes, limits.ten_minute_cut_out, limits.cut_out)

    @property
    def newest(self) -> Floats:
        """`speed` and `heard_at`, or those of a later reading that raised `cut_out` on arrival."""
        later = (self.levels == Level.CUT_OUT) & (self._tripped[1] > np.nan_to_num(self.heard_at))
        return np.where(later, self._tripped, [self.speed, self.heard_at])

    @property
    def changed_at(self) -> Floats:
        """The `as_of` of each station's last change of level, or NaN."""
        return np.where(np.isfinite(self._as_of), self._as_of, np.nan)

    @property
    def farms(self) -> list[FarmRisk]:
        """A turbine at `cut_out` counts as certain to stop."""
        chance = np.where(self.levels == Level.CUT_OUT, 1, self.probability)
        return [self._farms.risk(farm, chance) for farm in self._farms.members]

    def correlate(self, correlation: Floats) -> None:
        """Take the correlation of the stations' forecast errors."""
        self._farms.correlate(correlation)

    def close_hour(self, readings: HourReadings, history: History, chance: Floats) -> list[Alert]:
        """`chance` is the hourly forecast's, for the stations with no shorter records."""
        previous, speeds = self.levels, readings.ten_minute_speeds
        highest = np.nan * chance if speeds is None else np.fmax.reduce(speeds)
        # An hourly record above all of its ten-minute means shows that they missed something.
        self.by_ten_minutes = self.by_ten_minutes & (
            highest + 1e-9 >= np.nan_to_num(readings.speed)
        )
        self._levels.close_hour(history, chance, self.limits.configured, self.by_ten_minutes)
        self._hear(np.where(self.by_ten_minutes, np.nan, readings.speed), 60 * history.hour)
        return self._closed(60 * history.hour, previous)

    def close_interval(
        self, as_of: int, history: TenMinuteHistory, peak: PeakLaw, stops: list[Stop]
    ) -> list[Alert]:
        """`cut_out` comes first and by itself, so that it is the same as if raised on arrival."""
        assert history.end is not None
        speed, age = latest(history.speed[-PER_HOUR:])
        # A reading that was held back or late is news too.
        ends = history.end - INTERVAL * np.arange(PER_HOUR)[::-1, None]
        news = np.where(ends <= self.heard_at, np.nan, history.speed[-PER_HOUR:])
        highest = np.fmax.reduce(news)
        alerts = self.trip(as_of, history.end, highest, history.means[GUST, -1])

        previous, heard = self.levels, np.isfinite(highest)
        for stop in stops:
            self._levels.trip(stop.station, history.end)
        chance = self.limits.chance(history.end, peak)
        stormy = self.limits.keeps_stopped(speed, history.means[GUST, -1])
        self._levels.close_interval(history.end, chance, heard, stormy)
        self.by_ten_minutes |= heard
        self._hear(np.where(heard, speed, np.nan), history.end - INTERVAL * age)
        return alerts + self._closed(as_of, previous)

    def trip(
        self, as_of: int, end: int, speed: Floats, gust: Floats, hourly: bool = False
    ) -> list[Alert]:
        """Take believed means up to `end`, which need not have closed; NaN for other stations."""
        reached = self._at_limit(speed, gust, hourly)
        if not reached.any():
            return []
        previous = self.levels
        for station in np.flatnonzero(reached).tolist():
            if not hourly or self._levels.is_newest(station, end // 60):
                self._levels.trip(station, end)
                self._tripped[:, station] = speed[station], end
                self.by_ten_minutes[station] |= not hourly
        return self._announce(as_of, previous)

    def trip_station(
        self, end: int, station: int, speed: float, gust: float, hourly: bool
    ) -> list[Alert]:
        return self.trip(end, end, *self._alone(station, speed, gust), hourly)

    def revise(
        self, end: int, station: int, speed: float, gust: float, hourly: bool
    ) -> list[Alert]:
        """Take a late or corrected mean, which raises `cut_out` or takes it back."""
        if self._at_limit(*self._alone(station, speed, gust), hourly).any():
            recent = self.clock is not None and 0 <= self.clock - end < 60 * SILENT_AFTER
            return self.trip_station(end, station, speed, gust, hourly) if recent else []
        previous = self.levels
        self._levels.withdraw(station, end)
        if self.heard_at[station] == end:
            self.speed[station] = speed
        return self._announce(end, previous)

    def fall_silent(self, hour: int) -> list[Alert]:
        """Take the news that the whole network has stopped reporting, by this wall-clock hour."""
        previous = self.levels
        self._levels.fall_silent()
        # In event time it fell silent three hours after its last, however long ago that is.
        as_of = 60 * hour if self.clock is None else min(60 * hour, self.clock + 60 * SILENT_AFTER)
        return self._announce(as_of, previous, hour)

    def standing(self) -> list[Alert]:
        """Every level other than clear, repeated as of now with itself as `previous`."""
        if self.clock is None:
            return []
        return [self._alert(s, self.clock, self.levels[s]) for s in np.flatnonzero(self.levels)]

    def export_state(self) -> State:
        own = {name.lstrip("_"): getattr(self, name) for name in _STORED}
        named = {"stations": list(self.network.ids), "clock": self.clock}
        return named | own | self._levels.export_state() | {"limits": self.limits.export_state()}

    def restore_state(self, state: State) -> None:
        """The state names its own stations, since it is stored more often than the engine's."""
        moves = StationMoves(state["stations"], self.network.ids)
        self.clock = state["clock"]
        for name in _STORED:
            moves.carry(state[name.lstrip("_")], getattr(self, name))
        self._levels.restore_state(state, moves)
        self.limits.restore_state(state["limits"], moves)

    def _at_limit(self, speed: Floats, gust: Floats, hourly: bool) -> Bools:
        limits = self.limits.configured
        reached = speed >= (limits.cut_out if hourly else limits.ten_minute_cut_out)
        return reached | (believable_gust(gust, speed) >= limits.gust_cut_out)

    def _alone(self, station: int, speed: float, gust: float) -> tuple[Floats, Floats]:
        speeds, gusts = np.full((2, len(self.network)), np.nan)
        speeds[station], gusts[station] = speed, gust
        return speeds, gusts

    def _hear(self, speed: Floats, end: Floats | int) -> None:
        heard = np.isfinite(speed)
        self.speed = np.where(heard, speed, self.speed)
        self.heard_at = np.where(heard, end, self.heard_at)

    def _closed(self, as_of: int, previous: Ints) -> list[Alert]:
        self.clock = as_of if self.clock is None else max(as_of, self.clock)
        self._at_risk = np.where(self.levels == Level.CUT_OUT, 1, self.probability)
        return self._announce(as_of, previous)

    def _announce(self, as_of: int, previous: Ints, hour: int | None = None) -> list[Alert]:
        alerts = []
        for station in np.flatnonzero(self.levels != previous):
            if as_of > self._as_of[station]:
                self._as_of[station], self._changes[station] = as_of, 0
            alerts.append(self._alert(station, as_of, previous[station], hour))
            self._changes[station] += 1
        return alerts

    def _alert(
        self, index: np.integer, as_of: int, previous: int, hour: int | None = None
    ) -> Alert:
        station, level = self.network.stations[index], Level(self.levels[index])
        chance, threshold = float(self.probability[index]), float(self.limit[index])
        farm = None
        if station.farm:
            at_risk = self._at_risk.copy()
            at_risk[index] = 1 if level == Level.CUT_OUT else chance
            farm = self._farms.risk(station.farm, at_risk)
        return Alert(
            self.network.name,
            station.id,
            -(-max(as_of, self.clock or as_of) // 60) if hour is None else hour,
            int(max(as_of, self._as_of[index])),
            int(self._changes[index]) if as_of <= self._as_of[index] else 0,
            self.model,
            level,
            Level(previous),
            chance,
            threshold,
            f"{station.name or station.id}: {self._news(index, level, chance, threshold)}",
            farm,
        )

    def _news(self, index: np.integer, level: Level, chance: float, threshold: float) -> str:
        limits = self.limits.configured
        if level == Level.NO_DATA:
            return "no usable readings; check the sensor and its link"
        if level == Level.CUT_OUT and self.limits.stopped[index]:
            return "the turbine has stopped in high wind"
        if level == Level.CUT_OUT:
            restart = (limits.ten_minute_restart if self.by_ten_minutes[index] else limits.restart)[
                index
            ]
            return f"the wind has reached cut-out; this holds until it is below {restart:.1f} m/s"
        if self.limits.has_curve[index]:
            return f"{chance:.0%} chance of a high-wind stop within three hours"
        return f"{chance:.0%} chance of reaching {threshold:.1f} m/s within three hours"
