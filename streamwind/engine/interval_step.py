"""What happens when a ten-minute interval closes. On an hourly feed it does and stores nothing."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.alerts.alert import Alert
from streamwind.engine.alerts.alerting import Alerting
from streamwind.engine.alerts.stops import Stop
from streamwind.engine.issue import IntervalIssue
from streamwind.engine.sensors import SensorChecks
from streamwind.engine.ten_minute_history import (
    GUST,
    POWER,
    SPEED,
    IntervalFaults,
    TenMinuteHistory,
)
from streamwind.models.online.ten_minute.peak_forecaster import WINDOW, PeakForecaster
from streamwind.network import HourReadings, Network
from streamwind.network.readings import PER_HOUR, IntervalReadings
from streamwind.predictive.law import Law
from streamwind.state import State, StationMoves


class IntervalStep:
    def __init__(self, network: Network, alerts: Alerting, sensors: SensorChecks) -> None:
        self._alerts, self._limits, self._sensors = alerts, alerts.limits, sensors
        self.history = TenMinuteHistory(network)
        self._peaks = PeakForecaster(network)

    def step(self, readings: IntervalReadings) -> IntervalIssue:
        """Close an interval: look for spikes and stops, forecast the peak, and alert."""
        history, power = self.history, readings.means[POWER]
        faults, stops = self.observe(readings)
        peak = self._peaks.step(readings.end, history.speed, readings.means[GUST])
        alerts = self._alerts.close_interval(readings.as_of, history, peak, stops)
        observed = history.speed[-1].copy(), power, self._limits.meters.output(power)
        standing = self._alerts.probability, self._alerts.levels
        return IntervalIssue(readings.end, *observed, faults, stops, alerts, *standing)

    def observe(self, readings: IntervalReadings) -> tuple[IntervalFaults, list[Stop]]:
        faults = self.history.append(readings, self._sensors.stuck_at, self._vouched(readings))
        return faults, self._limits.learn_stops(self.history)

    def trip(self, readings: IntervalReadings) -> list[Alert]:
        """Raise `cut_out` from an interval that is still open."""
        speed = self.history.believed(readings.end, readings.means[SPEED], self._vouched(readings))
        speed[np.isclose(speed, self._sensors.stuck_at)] = np.nan
        return self._alerts.trip(readings.as_of, readings.end, speed, readings.means[GUST])

    def revise(self, end: int, station: int, means: Floats) -> list[Alert]:
        """Take a station's late or corrected means."""
        if self._alerts.clock is not None and end <= self._alerts.clock:
            self.history.advance(end)  # the first short record may come after its hour
        speed = self.history.amend(end, station, means)
        return self._alerts.revise(end, station, speed, means[GUST], hourly=False)

    def refine(self, readings: HourReadings) -> HourReadings:
        """A closed hour with its ten-minute speeds, and without its spikes."""
        if self.history.end is None:
            return readings
        self.history.advance(60 * readings.hour)
        return self.history.refine(readings, self._sensors.stuck_at)

    def close_hour(self, readings: HourReadings, forecast: Law) -> None:
        if self.history.end is not None:
            medians = forecast.at(slice(WINDOW // PER_HOUR), slice(None)).ppf(np.array(0.5))
            self._peaks.close_hour(readings.hour, self.history.speed, readings.speed, medians)

    def export_state(self) -> State:
        return {} if self.history.end is None else self._peaks.export_state()

    def restore_state(self, state: State, moves: StationMoves) -> None:
        if state:
            self._peaks.restore_state(state, moves)

    def export_between_hours(self) -> State:
        if self.history.end is None:
            return {}
        return {
            "history": self.history.export_state(),
            "peaks": self._peaks.export_between_hours(),
        }

    def restore_between_hours(self, state: State, moves: StationMoves) -> None:
        if state:
            self.history.restore_state(state["history"], moves)
            self._peaks.restore_between_hours(state["peaks"], moves)

    def _vouched(self, readings: IntervalReadings) -> Floats | float:
        """Only a speed that could be a spike needs its power's word."""
        if not self.history.may_hold_spike(readings.means[SPEED]):
            return np.nan
        return self._limits.vouched(self.history, readings.means[POWER])
