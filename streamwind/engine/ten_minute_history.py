"""The last few hours of ten-minute means, and which of them are believed."""

from dataclasses import dataclass, replace

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.engine.sensors import possible
from streamwind.engine.spikes import TEN_MINUTE_RISE, SpikeCheck, Verdict
from streamwind.models.online.ten_minute.peak_forecaster import MEMORY
from streamwind.network import HourReadings, Network
from streamwind.network.averaging import average_hours
from streamwind.network.readings import INTERVAL, PER_HOUR, IntervalReadings
from streamwind.state import State, StationMoves

ROWS = MEMORY
SPEED, DIRECTION, GUST, POWER = range(4)


@dataclass(frozen=True)
class IntervalFaults:
    """The steps in `spikes` are intervals' ends over `INTERVAL`."""

    impossible: Bools
    spikes: Verdict


class TenMinuteHistory:
    """`means` is (4, ROWS, stations) as reported, oldest first, and ends at `end`.

    `speed` is (ROWS, stations), with NaN for whatever is set aside or held back.
    """

    def __init__(self, network: Network) -> None:
        self.end: int | None = None
        self.means = np.full((4, ROWS, len(network)), np.nan)
        self.speed = np.full((ROWS, len(network)), np.nan)
        self._spikes = SpikeCheck(network, TEN_MINUTE_RISE)

    def append(
        self, readings: IntervalReadings, stuck_at: Floats, vouched: Floats | float
    ) -> IntervalFaults:
        """`vouched` is the speed that each station's power makes plausible, or NaN."""
        self.advance(readings.end)
        reported = readings.means[SPEED]
        usable = possible(reported)
        speed = np.where(usable & ~(np.abs(reported - stuck_at) < 1e-9), reported, np.nan)
        spikes = self._spikes.nothing_held()
        if not self._spikes.is_idle(speed):
            support = np.fmax(self._own_support(readings.end), vouched - TEN_MINUTE_RISE)
            spikes = self._spikes.check(readings.end // INTERVAL, speed, support)
            speed[spikes.held] = np.nan
            for station, step, confirmed in spikes.confirmed:
                self.speed[self._row(step * INTERVAL), station] = confirmed
        self.means[:, -1], self.speed[-1] = readings.means, speed
        return IntervalFaults(~usable & ~np.isnan(reported), spikes)

    def may_hold_spike(self, speed: Floats) -> bool:
        return not self._spikes.is_idle(speed)

    def advance(self, end: int) -> None:
        """Move on to an interval, with gaps up to it."""
        passed = ROWS if self.end is None else min((end - self.end) // INTERVAL, ROWS)
        if passed > 0:
            self.end = end
            for rows in (self.means.swapaxes(0, 1), self.speed):
                rows[:-passed], rows[-passed:] = rows[passed:], np.nan

    def believed(self, end: int, speed: Floats, vouched: Floats | float = np.nan) -> Floats:
        """Speeds judged on arrival, by their own stations' records alone. The rest are NaN."""
        support = np.fmax(self._own_support(end), vouched - TEN_MINUTE_RISE)
        return np.where(possible(speed) & ~self._spikes.unsupported(speed, support), speed, np.nan)

    def amend(self, end: int, station: int, means: Floats) -> float:
        """Take one station's late or corrected means, and return the speed if it is believed."""
        if (row := self._row(end)) >= ROWS or self.end is None:  # it is still open
            return float(self.believed(end, np.full(self.speed.shape[1], means[SPEED]))[station])
        if row < 0:
            return np.nan
        self._spikes.release(end // INTERVAL, station)
        self.speed[row, station] = np.nan
        # The interval has closed, so the neighbours count. So does a station's own last report,
        # since one that is always late would otherwise never confirm a squall.
        others = [*self.speed[row, self._spikes.neighbours[station]], *self._before(row, station)]
        vouched = np.fmax.reduce(others, initial=np.nan) + TEN_MINUTE_RISE
        speed = self.believed(end, np.full(self.speed.shape[1], means[SPEED]), vouched)[station]
        self.means[:, row, station], self.speed[row, station] = means, speed
        return float(speed)

    def refine(self, readings: HourReadings, stuck_at: Floats) -> HourReadings:
        """An hour with its ten-minute speeds, and averaged again without those not believed.

        A stuck sensor keeps its mean, by which the hourly check follows it.
        """
        last = self._row(60 * readings.hour)
        if not PER_HOUR - 1 <= last < ROWS:
            return readings
        rows = slice(last + 1 - PER_HOUR, last + 1)
        speed, means = self.speed[rows], self.means[:, rows]
        reported = np.isfinite(means[SPEED])
        doubtful = reported & np.isnan(speed) & ~(np.abs(means[SPEED] - stuck_at) < 1e-9)
        wind = np.array([readings.speed, readings.direction, readings.gust])
        for station in np.flatnonzero(doubtful.any(axis=0) & np.isfinite(readings.speed)):
            kept = np.isfinite(speed[:, station])
            minutes = np.full(kept.sum(), 60 / reported[:, station].sum())
            hour = average_hours(np.zeros(kept.sum(), np.int64), minutes, *means[:3, kept, station])
            wind[:, station] = (
                np.ravel([hour.speed, hour.direction, hour.gust]) if kept.any() else np.nan
            )
        return replace(
            readings, speed=wind[0], direction=wind[1], gust=wind[2], ten_minute_speeds=speed.copy()
        )

    def export_state(self) -> State:
        spikes = self._spikes.export_state()
        return {"end": self.end, "means": self.means, "speed": self.speed, "spikes": spikes}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        self.end = state["end"]
        moves.carry(state["means"], self.means)
        moves.carry(state["speed"], self.speed)
        self._spikes.restore_state(state["spikes"], moves)

    def _row(self, end: int) -> int:
        return -1 if self.end is None else ROWS - 1 - (self.end - end) // INTERVAL

    def _own_support(self, end: int) -> Floats:
        """Each station's highest believed speed from an hour before an interval on."""
        return np.fmax.reduce(self.speed[max(self._row(end) - PER_HOUR, 0) :], initial=np.nan)

    def _before(self, row: int, station: int) -> Floats:
        earlier = self.means[SPEED, max(row - 1, 0) : row, station]
        return earlier[possible(earlier)]
