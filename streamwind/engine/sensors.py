"""Hourly readings that cannot be wind: impossible values, spikes and stuck anemometers."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.engine.spikes import HOURLY_RISE, SpikeCheck, Verdict
from streamwind.models.history import History
from streamwind.network import HourReadings, Network
from streamwind.state import State, StationMoves

FASTEST_MEAN = 75.0  # m/s, over ten minutes or more; gusts may be faster
SUPPORT_HOURS = 3
STRONG = 15.0  # m/s; a steady reading above it may be a steady storm

# A sensor is stuck after so many equal readings, if its neighbours' wind has meanwhile ranged
# over, or blown above it by, so many m/s. Set by eye, so that real networks lose almost nothing.
SOON, SOON_CONTRAST = 6, 10.0
EVENTUALLY, EVENTUAL_CONTRAST = 24, 5.0
# With no neighbour, a calm that falls at once from this speed is no calm. One that came gently
# may last a day in a valley, but not two.
SUDDEN_CALM, LONGEST_CALM = 5.0, 48


@dataclass(frozen=True)
class Faults:
    """Which stations' readings of an hour were set aside. `since` is each run's first hour."""

    impossible: Bools
    stuck: Bools
    since: Floats
    spikes: Verdict


def possible(speed: Floats) -> Bools:
    return (speed >= 0) & (speed <= FASTEST_MEAN)


class SensorChecks:
    """Follows each station's run of equal readings, and holds back its spikes."""

    def __init__(self, network: Network) -> None:
        self._spikes = SpikeCheck(network, HOURLY_RISE)
        self._neighbours = self._spikes.neighbours
        # Rows: the repeated value, its count, its first hour, the neighbours' lowest and highest.
        self._runs = np.full((5, len(network)), np.nan)
        self._before_run = np.full(len(network), np.nan)
        self.stuck_at = np.full(len(network), np.nan)
        """The value that each stuck sensor repeats."""

    def check(self, readings: HourReadings, history: History) -> Faults:
        """`history` ends before this hour."""
        usable = possible(readings.speed)
        speed = np.where(usable, readings.speed, np.nan)
        stuck = self._stuck(readings.hour, speed, usable)
        spikes = self._spikes.nothing_held()
        if not self._spikes.is_idle(speed):
            support = np.fmax.reduce(_leading_up_to(readings.hour, history), initial=np.nan)
            spikes = self._spikes.check(readings.hour, speed, support)
        return Faults(~usable & ~np.isnan(readings.speed), stuck, self._runs[2].copy(), spikes)

    def believes(self, hour: int, station: int, speed: float, history: History) -> bool:
        """Judge a reading apart from its hour, which is still open or has closed."""
        window = _leading_up_to(hour, history)[:, [station, *self._neighbours[station]]]
        support = np.fmax.reduce(window, axis=None, initial=np.nan)
        return bool(possible(np.array(speed)) and not self._spikes.unsupported(speed, support))

    def corrected(self, hour: int, station: int) -> None:
        self._spikes.release(hour, station)

    def export_state(self) -> State:
        return {
            "runs": self._runs,
            "before_run": self._before_run,
            "stuck_at": self.stuck_at,
            "spikes": self._spikes.export_state(),
        }

    def restore_state(self, state: State, moves: StationMoves) -> None:
        moves.carry(state["runs"], self._runs)
        if "spikes" in state:  # format 1 had only the runs
            moves.carry(state["before_run"], self._before_run)
            moves.carry(state["stuck_at"], self.stuck_at)
            self._spikes.restore_state(state["spikes"], moves)

    def _stuck(self, hour: int, speed: Floats, usable: Bools) -> Bools:
        value, count, since, lowest, highest = self._runs
        around = self._around(speed)

        changed = usable & ~(np.abs(speed - value) < 1e-9)  # means of equal records differ by less
        self._before_run[changed] = value[changed]
        value[changed], count[changed], since[changed] = speed[changed], 0, hour
        lowest[changed] = highest[changed] = self.stuck_at[changed] = np.nan
        count += usable
        np.fmin(lowest, around, out=lowest, where=usable)
        np.fmax(highest, around, out=highest, where=usable)
        suspect = usable & (count >= SOON)
        if not suspect.any():
            return suspect

        contrast = highest - np.minimum(lowest, value)
        soon = (contrast >= SOON_CONTRAST) & (value < STRONG)
        eventually = (count >= EVENTUALLY) & (contrast >= EVENTUAL_CONTRAST)
        lone = np.isnan(highest) & np.isfinite(self._before_run) & (value < STRONG)
        calm_hours = np.where(self._before_run >= SUDDEN_CALM, SOON, LONGEST_CALM)
        frozen = lone & (count >= np.where(value == 0, calm_hours, EVENTUALLY))
        stuck = suspect & (soon | eventually | frozen)
        self.stuck_at[stuck] = value[stuck]
        return stuck

    def _around(self, speed: Floats) -> Floats:
        """The lower median of each station's neighbours, so that one odd one decides nothing."""
        if not self._neighbours.size:
            return np.full_like(speed, np.nan)
        nearby = np.sort(speed[self._neighbours], axis=1)
        middle = np.maximum(np.isfinite(nearby).sum(axis=1) - 1, 0) // 2
        return nearby[np.arange(len(speed)), middle]


def _leading_up_to(hour: int, history: History) -> Floats:
    """The believed speeds from `SUPPORT_HOURS` before an hour on. There may be none."""
    hours = min(history.hour - hour + SUPPORT_HOURS + 1, history.capacity)
    return history.speed(max(hours, 0))
