"""A law given by its quantiles at fixed levels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.predictive.law import Law
from streamwind.predictive.quantile_levels import LEVELS, NODES, WEIGHTS

_SPACINGS = np.diff(LEVELS)


@dataclass(frozen=True)
class TabulatedLaw(Law):
    """Linear between `quantiles`, which has shape (LEVELS, ...), and ending at the outer two."""

    quantiles: Floats

    family = "tabulated"

    def sf(self, speed: Floats) -> Floats:
        return 1 - self._level_at(speed, (self._table_for(speed) <= speed).sum(axis=0))

    def pit(self, speed: Floats, uniforms: Floats) -> Floats:
        """The level at which `speed` falls; `uniforms` place it among quantiles that tie."""
        table = self._table_for(speed)
        passed = np.array([table < speed, table <= speed]).view(np.uint8).sum(1, np.uint8)
        below, through = self._level_at(speed, passed.astype(np.int64))
        return below + uniforms * (through - below)

    def ppf(self, level: Floats) -> Floats:
        position = np.interp(level, LEVELS, np.arange(NODES))
        below = np.minimum(position.astype(np.int64), NODES - 2)
        low, high = self._pair(below)
        return low + (position - below) * (high - low)

    def quantile_table(self, extra: Floats) -> Floats:
        return np.concatenate([self.quantiles, self.ppf(extra)])

    def mean(self) -> Floats:
        return (WEIGHTS @ self.quantiles.reshape(NODES, -1)).reshape(self.quantiles.shape[1:])

    def parameters(self) -> dict[str, Any]:
        return {**super().parameters(), "levels": LEVELS.tolist()}

    def _table_for(self, argument: Floats) -> Floats:
        """The table, with room after its first axis for an argument's extra dimensions."""
        extra = max(np.ndim(argument) - self.quantiles.ndim + 1, 0)
        return self.quantiles[:, *[None] * extra]

    def _pair(self, below: Ints) -> tuple[Floats, Floats]:
        """Each law's quantiles at an index and at the next."""
        laws = self.quantiles[0]
        flat = below * laws.size + np.arange(laws.size).reshape(laws.shape)
        return self.quantiles.take(flat), self.quantiles.take(flat + laws.size)

    def _level_at(self, speed: Floats, passed: Ints) -> Floats:
        below = np.minimum(np.maximum(passed, 1), NODES - 1) - 1
        low, high = self._pair(below)
        share = (speed - low) / np.where(high > low, high - low, 1)
        level = LEVELS[below] + share * _SPACINGS[below]
        return np.where(passed == 0, 0.0, np.where(passed == NODES, 1.0, level))
