"""Forecasts that await their valid hour."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.state import StationMoves


class ForecastRing:
    """`values` is indexed by valid hour and then by horizon. `shape` is that of one forecast."""

    def __init__(self, horizons: int, *shape: int) -> None:
        self._ahead = np.arange(horizons)
        self.values = np.full((horizons, horizons, *shape), np.nan)

    def put(self, hour: int, forecasts: Floats) -> None:
        """Keep those issued at this hour, one for each horizon."""
        self.values[(hour + 1 + self._ahead) % len(self._ahead), self._ahead] = forecasts

    def take(self, hour: int) -> Floats:
        """Each horizon's forecast for this hour, or NaN. Take skipped hours too."""
        slot = self.values[hour % len(self._ahead)]
        due = slot.copy()
        slot[:] = np.nan
        return due

    def restore(self, stored: Floats, hour: int, moves: StationMoves) -> None:
        """Take over the `values` of a ring, perhaps of other horizons, as they were at `hour`."""
        kept = min(len(stored), len(self.values))
        for valid in range(hour + 1, hour + 1 + kept):
            slot = self.values[valid % len(self.values)]
            moves.carry(stored[valid % len(stored), :kept], slot[:kept])
