"""Readings that cannot be wind: impossible values and stuck anemometers."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.network import HourReadings, Network
from streamwind.state import State, StationMoves

FASTEST_HOUR = 75.0  # m/s; gusts and short means may be faster
NEIGHBOURS = 4
STRONG = 15.0  # m/s; a steady reading above it may be a steady storm

# A sensor is stuck after so many equal readings, if its neighbours' wind has meanwhile ranged
# over, or blown above it by, so many m/s.
SOON, SOON_CONTRAST = 6, 10.0
EVENTUALLY, EVENTUAL_CONTRAST = 24, 5.0


@dataclass(frozen=True)
class Faults:
    """Which stations' readings of an hour were set aside. `since` is each run's first hour."""

    impossible: Bools
    stuck: Bools
    since: Floats


def possible(speed: Floats) -> Bools:
    return (speed >= 0) & (speed <= FASTEST_HOUR)


class SensorChecks:
    """Follows each station's run of equal readings. No rule looks at how fast the wind rises."""

    def __init__(self, network: Network) -> None:
        self._neighbours = network.nearest(NEIGHBOURS)
        # Rows: the repeated value, its count, its first hour, the neighbours' lowest and highest.
        self._runs = np.full((5, len(network)), np.nan)

    def check(self, readings: HourReadings) -> Faults:
        usable = possible(readings.speed)
        speed = np.where(usable, readings.speed, np.nan)
        value, count, since, lowest, highest = self._runs
        around = self._around(speed)

        changed = usable & (speed != value)
        value[changed], count[changed], since[changed] = speed[changed], 0, readings.hour
        lowest[changed] = highest[changed] = np.nan
        count += usable
        np.fmin(lowest, around, out=lowest, where=usable)
        np.fmax(highest, around, out=highest, where=usable)

        contrast = highest - np.minimum(lowest, value)
        soon = (count >= SOON) & (contrast >= SOON_CONTRAST) & (value < STRONG)
        eventually = (count >= EVENTUALLY) & (contrast >= EVENTUAL_CONTRAST)
        impossible = ~usable & ~np.isnan(readings.speed)
        return Faults(impossible, usable & (soon | eventually), since.copy())

    def export_state(self) -> State:
        return {"runs": self._runs}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        moves.carry(state["runs"], self._runs)

    def _around(self, speed: Floats) -> Floats:
        """The lower median of each station's neighbours, so that one odd one decides nothing."""
        if not self._neighbours.size:
            return np.full_like(speed, np.nan)
        nearby = np.sort(speed[self._neighbours], axis=1)
        middle = np.maximum(np.isfinite(nearby).sum(axis=1) - 1, 0) // 2
        return nearby[np.arange(len(speed)), middle]
