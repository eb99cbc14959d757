"""What the learners keep from hour to hour: their state, and running means.

Stored arrays have shape (rows, stations, ...), where a row is usually a horizon.
"""

import numpy as np

from streamwind.arrays import Floats
from streamwind.state import State, StationMoves


class Stateful:
    """An object whose state is that of its `Stateful` attributes and of the arrays it names."""

    stored: tuple[str, ...] = ()

    def export_state(self) -> State:
        parts = {name: part.export_state() for name, part in self._parts().items()}
        return parts | {name: getattr(self, name) for name in self.stored}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        """Stations and horizons that the state lacks start afresh."""
        for name, part in self._parts().items():
            part.restore_state(state[name], moves)
        for name in self.stored:
            old, new = state[name], getattr(self, name)
            if isinstance(new, np.ndarray):
                moves.carry(old[: len(new)], new[: len(old)], axis=1)
            else:
                setattr(self, name, old)

    def _parts(self) -> dict[str, "Stateful"]:
        return {name: part for name, part in vars(self).items() if isinstance(part, Stateful)}


class RunningMean(Stateful):
    """Exponentially weighted means of shape (rows, stations, ...), which skip NaN."""

    stored = ("total", "count")

    def __init__(self, shape: tuple[int, ...], half_life: Floats | float) -> None:
        self.total, self.count = np.zeros(shape), np.zeros(shape)
        self._kept = 0.5 ** (1 / half_life)

    def update(self, values: Floats, row: int | slice = slice(None)) -> None:
        known = np.isfinite(values)
        self.total[row] = self._kept * self.total[row] + np.where(known, values, 0)
        self.count[row] = self._kept * self.count[row] + known

    def update_many(self, values: Floats) -> None:
        """Take several hours at once, along a first axis."""
        kept = self._kept ** len(values)
        self.total = kept * self.total + np.nansum(values, axis=0)
        self.count = kept * self.count + np.isfinite(values).sum(axis=0)

    def mean(self, prior: Floats | float, worth: float) -> Floats:
        """The mean, had `worth` more values been equal to `prior`."""
        return (self.total + worth * prior) / (self.count + worth)

    def pooled(self, prior: Floats | float, worth: float) -> Floats:
        """The same over all stations together: (rows, 1, ...)."""
        total, count = self.total.sum(1, keepdims=True), self.count.sum(1, keepdims=True)
        return (total + worth * prior) / (count + worth)
