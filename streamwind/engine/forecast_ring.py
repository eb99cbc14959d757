"""Forecasts that await their valid hour."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.state import StationMoves

# A ring grows as the square of the horizon. Beyond this one it is kept in single precision, and
# stored without the half that has not been issued yet.
LONG_HORIZON = 24


class ForecastRing:
    """`values` is indexed by valid hour and then by horizon. `shape` is that of one forecast."""

    def __init__(self, horizons: int, *shape: int) -> None:
        self._ahead = np.arange(horizons)
        precision = np.float32 if horizons > LONG_HORIZON else float
        self.values = np.full((horizons, horizons, *shape), np.nan, precision)

    def put(self, hour: int, forecasts: Floats) -> None:
        """Keep those issued at this hour, one for each horizon."""
        self.values[(hour + 1 + self._ahead) % len(self._ahead), self._ahead] = forecasts

    def take(self, hour: int) -> Floats:
        """Each horizon's forecast for this hour, or NaN. Take skipped hours too."""
        slot = self.values[hour % len(self._ahead)]
        due = slot.astype(float)
        slot[:] = np.nan
        return due

    def export(self, hour: int) -> Floats | list[Floats]:
        """What `restore` needs, at the hour that was last taken."""
        if (horizons := len(self.values)) <= LONG_HORIZON:
            return self.values
        return [self.values[(hour + 1 + row) % horizons, row:] for row in range(horizons)]

    def restore(self, stored: Floats | list[Floats], hour: int, moves: StationMoves) -> None:
        """Take over what a ring, perhaps of other horizons, exported at this hour."""
        if not isinstance(stored, list) and len(stored) == len(self.values):
            return moves.carry(stored, self.values)
        kept = min(len(stored), len(self.values))
        for row in range(kept):
            valid = hour + 1 + row
            issued = stored[row] if isinstance(stored, list) else stored[valid % len(stored), row:]
            moves.carry(issued[: kept - row], self.values[valid % len(self.values), row:kept])
