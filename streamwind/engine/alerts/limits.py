"""Where each station really stops: its configured limits, and what its records have shown."""

from dataclasses import replace

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.engine.alerts.stop_curve import LEAST_WIND, StopCurves
from streamwind.engine.alerts.stops import RECORDS, STOPPED, Operation, PowerMeters, Stop
from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.engine.settings import AlertSettings
from streamwind.engine.ten_minute_history import POWER, TenMinuteHistory
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.ten_minute.peak_law import PeakLaw
from streamwind.network import HourReadings, Network
from streamwind.network.readings import INTERVAL
from streamwind.predictive.quantile_levels import LEVELS, WEIGHTS
from streamwind.state import State, StationMoves

# The ratios fall as the wind rises, so they are learned from hours above this share of the limit.
STRONG_HOUR = 0.5
RATIO_HALF_LIFE, RATIO_PRIOR_HOURS = 8760, 10
USUAL_GUST_FACTOR = 1.35  # an hour's highest gust over its highest ten-minute mean, at a hub
LEAST_RECORDS = 4  # of an hour's six, for its highest to stand for the peak

# A stop is put down to the wind above the lower of these shares of the two limits. Below them,
# NREL's turbine stopped no more often than in moderate wind.
OF_CONFIGURED, OF_LEARNED = 0.8, 0.9
SQUALL = 1.3  # a jump in power vouches for wind up to this share of the limit; by judgement

# A stop shows at what wind today's gusts trip the farm. The others are given this chance of
# stopping there too, which fades. By judgement: no farm's stops were at hand to measure it on.
CONTAGION, CONTAGION_HALF_LIFE = 0.5, 90  # minutes


class Limits:
    """`thresholds` are those that forecasts are held against; `configured` raise `cut_out`."""

    def __init__(self, network: Network, settings: AlertSettings) -> None:
        stations = len(network)
        self.configured = self.thresholds = Thresholds.of(network, settings)
        self._settings = settings
        self._limit = self.configured.ten_minute_cut_out
        self.meters = PowerMeters(network)
        self._curves = StopCurves(network, self._limit)
        self._ratios = RunningMean((2, stations), RATIO_HALF_LIFE)  # of the peak, and of the gust
        self._peaks = np.tile(self._limit, (len(LEVELS), 1))
        self.has_curve = np.zeros(stations, dtype=bool)
        self.stopped = np.zeros(stations, dtype=bool)
        """Whether a turbine is still down after a high-wind stop."""
        self.highest_running = np.full(stations, np.nan)
        """The strongest wind that a turbine has run on through, of those that teach its curve."""
        # The newest stop in each station's farm: its time, and its wind as a share of the limit.
        self._farm_stop = np.full((2, stations), np.nan)
        self._derive()

    @property
    def peak_factor(self) -> Floats:
        given = self._settings.peak_factor
        if "peak_factor" in self._settings.model_fields_set:
            return np.full(len(self._limit), given)
        learned = self._ratios.mean(given, RATIO_PRIOR_HOURS)[0]
        return np.where(self._ratios.count[0] > 0, learned, given)

    @property
    def high_wind(self) -> Floats:
        """The ten-minute mean from which a stop is put down to the wind."""
        return np.minimum(
            OF_CONFIGURED * self._limit, OF_LEARNED * self.thresholds.ten_minute_cut_out
        )

    def learn_ratios(self, readings: HourReadings) -> None:
        speeds = readings.ten_minute_speeds
        if speeds is None and np.isinf(self.configured.gust_cut_out).all():
            return
        mean = np.where(readings.speed >= STRONG_HOUR * self._limit, readings.speed, np.nan)
        peak = np.full_like(mean, np.nan)
        if speeds is not None:
            enough = np.isfinite(speeds).sum(axis=0) >= LEAST_RECORDS
            peak = np.where(enough & np.isfinite(mean), np.fmax.reduce(speeds), np.nan)
        gust = readings.gust / np.where(np.isnan(peak), self.peak_factor * mean, peak)
        self._ratios.update(np.array([peak / mean, gust]).clip(1, 2))
        self._derive()

    def vouched(self, history: TenMinuteHistory, power: Floats) -> Floats:
        """The speed that each turbine's power makes plausible in the next interval, or NaN."""
        jumped = self.meters.has_jumped(history.means[POWER, -1], power)
        return np.where(jumped, SQUALL * self._limit, np.nan)

    def learn_stops(self, history: TenMinuteHistory) -> list[Stop]:
        """Take the newest interval's power, and return the high-wind stops that it shows."""
        assert history.end is not None
        metered = np.isfinite(self.meters.highest)
        self.meters.note(history)
        if (np.isfinite(self.meters.highest) != metered).any():
            self._derive(curves=True)
        if not (history.speed[-RECORDS:] >= LEAST_WIND * self._limit).any():
            self.stopped[:] = False
            return []
        operation = self.meters.operation(history, self._limit)
        self.highest_running = np.fmax(self.highest_running, operation.kept_running_at)
        stops = self._high_wind_stops(history.end, operation)
        if self._curves.learn(operation.ran_at, operation.fell_at):
            self._derive(curves=True)
        return stops

    def chance(self, end: int, peak: PeakLaw) -> Floats:
        """Of a stop within three hours or, without a stop curve, of reaching the limit."""
        if not self.has_curve.any():
            return peak.sf(self.thresholds.ten_minute_cut_out)
        chance = WEIGHTS @ peak.sf(np.minimum(self._peaks, self._gust_limit))
        when, share = self._farm_stop
        if (end - when < 10 * CONTAGION_HALF_LIFE).any():
            weight = CONTAGION * 0.5 ** ((end - when) / CONTAGION_HALF_LIFE) * self.has_curve
            chance += (1 - chance) * np.nan_to_num(weight * peak.sf(share * self._limit))
        return chance.clip(0, 1)

    def keeps_stopped(self, speed: Floats, gust: Floats) -> Bools:
        """Whether the wind is too strong to restart in. After a real stop, less wind is."""
        restart = self.configured.ten_minute_restart
        if self.stopped.any():
            restart = restart - self.stopped * (self._limit - self.high_wind)
        return (speed >= restart) | (gust >= self.configured.gust_cut_out)

    def export_state(self) -> State:
        state = {"ratios": self._ratios.export_state()}
        if np.isnan(self.meters.highest).all():
            return state
        arrays = {name: getattr(self, name) for name in ("stopped", "highest_running")}
        turbines = {"meters": self.meters.export_state(), "curves": self._curves.export_state()}
        return state | turbines | arrays | {"farm_stop": self._farm_stop}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        self._ratios.restore_state(state["ratios"], moves)
        if "meters" in state:
            self.meters.restore_state(state["meters"], moves)
            self._curves.restore_state(state["curves"], moves)
            moves.carry(state["stopped"], self.stopped)
            moves.carry(state["highest_running"], self.highest_running)
            moves.carry(state["farm_stop"], self._farm_stop)
        self._derive(curves=True)

    def _high_wind_stops(self, end: int, operation: Operation) -> list[Stop]:
        self.stopped &= operation.output < STOPPED
        if np.isnan(operation.fell_at).all():
            return []
        by_wind: Bools = np.isfinite(operation.fell_at) & (operation.recent_peak >= self.high_wind)
        self.stopped |= by_wind
        share = np.where(by_wind, operation.recent_peak / self._limit, np.inf)
        for group in self._curves.groups:
            if by_wind[group].any():
                self._farm_stop[:, group] = [[end], [share[group].min()]]
        began = end - INTERVAL * operation.fell_slowly
        peaks = operation.recent_peak
        return [Stop(int(s), int(began[s]), float(peaks[s])) for s in np.flatnonzero(by_wind)]

    def _derive(self, curves: bool = False) -> None:
        """Bring `thresholds` up to date with what has been learned."""
        if curves and self._settings.learn_limits:
            for group in self._curves.groups:
                if np.isfinite(self.meters.highest[group]).any():
                    self.has_curve[group] = True
                    self._peaks[:, group] = self._curves.stopping_peaks(group)
        gust_factor = self._ratios.mean(USUAL_GUST_FACTOR, RATIO_PRIOR_HOURS)[1]
        self._gust_limit = self.configured.gust_cut_out / gust_factor
        limit = np.minimum(self._peaks[len(LEVELS) // 2], self._gust_limit)
        # As ratios, so that whatever has not been learned stays as configured, to the last bit.
        factor = self._settings.peak_factor / self.peak_factor
        self.thresholds = replace(
            self.configured,
            cut_out=self.configured.cut_out * (limit / self._limit) * factor,
            restart=self.configured.restart * (limit / self._limit) * factor,
            ten_minute_cut_out=limit,
        )
