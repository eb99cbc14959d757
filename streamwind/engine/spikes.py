"""Readings that nothing supports, held back until the next one confirms or refutes them."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats, Ints
from streamwind.network import Network
from streamwind.state import State, StationMoves

NEIGHBOURS = 4
# How far a reading may rise above its support, in m/s. The steepest real rises in the networks of
# docs/skill.md are 11 and 16. A doubted hour would cost an hour, so that margin is the wider.
TEN_MINUTE_RISE, HOURLY_RISE = 13.0, 25.0
PATIENCE = 3  # steps, after which a reading that nothing has followed is refuted


@dataclass(frozen=True)
class Verdict:
    """By station. `held` is about this step's reading, and the rest about an earlier one."""

    held: Bools
    refuted: Bools
    confirmed: list[tuple[int, int, float]]
    """Station, step and speed."""


class SpikeCheck:
    """A step is an hour or a ten-minute interval. Impossible speeds must have become NaN."""

    def __init__(self, network: Network, largest_rise: float) -> None:
        self.neighbours: Ints = network.nearest(NEIGHBOURS)
        self._largest_rise = largest_rise
        # Rows: the held reading's step, its speed, and the speed that would confirm it.
        self._held = np.full((3, len(network)), np.nan)
        self._nobody = np.zeros(len(network), dtype=bool)

    def unsupported(self, speed: Floats | float, support: Floats | float) -> Bools:
        """With no support to go by, a reading is believed."""
        return np.greater(speed, support + self._largest_rise)

    def is_idle(self, speed: Floats) -> bool:
        """Whether `check` can be skipped: none is held, and none is high enough to be."""
        return not (speed > self._largest_rise).any() and np.isnan(self._held[0]).all()

    def nothing_held(self) -> Verdict:
        return Verdict(self._nobody, self._nobody, [])

    def check(self, step: int, speed: Floats, support: Floats) -> Verdict:
        """`support` is the highest speed that each station's own records make plausible."""
        held_step, held_speed, needed = self._held
        recent = step - held_step <= PATIENCE
        confirms = recent & (speed >= needed)
        settled = np.isfinite(held_step) & (np.isfinite(speed) | ~recent)
        confirmed = [(int(s), int(held_step[s]), held_speed[s]) for s in np.flatnonzero(confirms)]

        nearby = np.fmax.reduce(speed[self.neighbours], axis=1, initial=np.nan)
        support = np.fmax(np.fmax(support, nearby), np.where(confirms, held_speed, np.nan))
        held = self.unsupported(speed, support)
        self._held[:, settled] = np.nan
        self._held[:, held] = np.array([np.full_like(speed, step), speed, (support + speed) / 2])[
            :, held
        ]
        return Verdict(held, settled & ~confirms, confirmed)

    def release(self, step: int, station: int) -> None:
        """Forget a held reading that has been corrected."""
        if self._held[0, station] == step:
            self._held[:, station] = np.nan

    def export_state(self) -> State:
        return {"held": self._held}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        moves.carry(state["held"], self._held)
