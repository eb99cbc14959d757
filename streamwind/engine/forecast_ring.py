"""Forecasts that await their valid hour."""

import numpy as np

from streamwind.arrays import Floats, Ints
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

    def due(self, last: int, hours: Ints, forecasts: Floats) -> Floats:
        """What `take` would give at each of some hours after `last`, were their forecasts put."""
        issued = hours[:, None] - 1 - self._ahead
        row = np.searchsorted(hours, issued)
        due = forecasts[row, self._ahead].astype(self.values.dtype, copy=False)
        due[hours[row] != issued] = np.nan
        row, ahead = np.nonzero(issued <= last)
        due[row, ahead] = self.values[hours[row] % len(self._ahead), ahead]
        return due

    def advance(self, last: int, hours: Ints, forecasts: Floats) -> None:
        """Take and put those hours, leaving out the work that later ones would undo."""
        issued = dict(zip(hours.tolist(), forecasts, strict=True))
        for hour in range(last + 1, hours[-1] + 1)[-len(self._ahead) :]:
            self.values[hour % len(self._ahead)] = np.nan
            if hour in issued:
                self.put(hour, issued[hour])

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
