"""Exponentially weighted means, with a prior."""

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.models.online.learning.stateful import Stateful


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

    def fade(self, steps: int) -> None:
        """Let steps pass that brought no values."""
        kept = self._kept**steps
        self.total, self.count = kept * self.total, kept * self.count

    def forget(self, stations: Bools) -> None:
        self.total[:, stations] = self.count[:, stations] = 0

    def mean(self, prior: Floats | float, prior_cases: Floats | float) -> Floats:
        """The mean, had `prior_cases` more values been equal to `prior`."""
        return (self.total + prior_cases * prior) / (self.count + prior_cases)

    def pooled(self, prior: Floats | float, prior_cases: float) -> Floats:
        """The same over all stations together: (rows, 1, ...)."""
        total, count = self.total.sum(1, keepdims=True), self.count.sum(1, keepdims=True)
        return (total + prior_cases * prior) / (count + prior_cases)
