"""Forecasts that await their valid hour."""

import numpy as np

from streamwind.arrays import Floats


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
