"""What the learners keep from hour to hour: running means and forecasts awaiting their outcome.

Stored arrays have shape (rows, stations, ...), where a row is usually a horizon.
"""

import numpy as np

from streamwind.arrays import Floats, Ints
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
        self._kept = np.broadcast_to(0.5 ** (1 / half_life), shape)

    def update(self, values: Floats, row: int | slice = slice(None)) -> None:
        known = np.isfinite(values)
        self.total[row] = self._kept[row] * self.total[row] + np.where(known, values, 0)
        self.count[row] = self._kept[row] * self.count[row] + known

    def mean(self, prior: Floats | float, worth: float) -> Floats:
        """The mean, had `worth` more values been equal to `prior`."""
        return (self.total + worth * prior) / (self.count + worth)

    def pooled(self, prior: Floats | float, worth: float) -> Floats:
        """The same over all stations together: (rows, 1, ...)."""
        total, count = self.total.sum(1, keepdims=True), self.count.sum(1, keepdims=True)
        return (total + worth * prior) / (count + worth)


class Pending(Stateful):
    """Values noted at issue time, (horizons, stations, width), until their hour comes.

    With `rows` = 1, one row of values serves all horizons.
    """

    stored = ("values", "issued")

    def __init__(self, horizons: int, stations: int, width: int, rows: int | None = None) -> None:
        self.values = np.zeros((rows or horizons, stations, horizons, width))
        # Each slot's issue hour, by station, so that a new station has nothing pending.
        self.issued = np.full((1, stations, horizons), -np.inf)
        self._ahead: Ints = np.arange(1, horizons + 1)
        self._rows = np.arange(horizons) % len(self.values)

    def note(self, hour: int, values: Floats) -> None:
        slot = hour % len(self._ahead)
        self.values[:, :, slot] = values
        self.issued[:, :, slot] = hour

    def due(self, hour: int) -> Floats:
        """Row h − 1 holds what was noted for it h hours ago, or NaN."""
        issued = hour - self._ahead
        slots = issued % len(issued)
        values = self.values[self._rows, :, slots]
        values[self.issued[0, :, slots] != issued[:, None]] = np.nan
        return values

    def restore_state(self, state: State, moves: StationMoves) -> None:
        # With another number of horizons the slots differ, and a few lessons are dropped.
        if state["values"].shape[2:] == self.values.shape[2:]:
            super().restore_state(state, moves)


def columns(*parts: Floats | float) -> Floats:
    """Broadcast arrays against each other and set them side by side on a new last axis."""
    table = np.empty((*np.broadcast(*parts).shape, len(parts)))
    for column, part in enumerate(parts):
        table[..., column] = part
    return table


def or_zero(values: Floats) -> Floats:
    """`np.nan_to_num`, at a fifth of its cost on small arrays."""
    return np.where(np.isfinite(values), values, 0.0)
