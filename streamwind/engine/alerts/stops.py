"""Recognises, from ten-minute power, when a running turbine has stopped."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.engine.ten_minute_history import POWER, TenMinuteHistory
from streamwind.network import Network
from streamwind.state import State, StationMoves

# Shares of rated power. A ten-minute mean between the two is often a stop in mid-record.
FULL, STOPPED = 0.8, 0.1
LOWEST, HIGHEST = -0.2, 1.5  # beyond these a value is a code or in another unit
LEAST_RATING = 1.0  # kW; a meter that has never shown more belongs to a parked turbine
RECORDS = 3  # a fall takes up to two records, after one at full power


@dataclass(frozen=True)
class Stop:
    """A high-wind stop. `end` is that of the record in which the power began to fall."""

    station: int
    end: int
    speed: float


@dataclass(frozen=True)
class Operation:
    """What each turbine did in the newest interval. Speeds are NaN where they don't apply."""

    output: Floats
    """As a share of rated power."""
    ran_at: Floats
    """The wind through which it ran at full power."""
    kept_running_at: Floats
    """The wind of the interval before, if it gave power then and still does."""
    fell_at: Floats
    """The highest wind while its power fell to nothing, whatever the cause."""
    fell_slowly: Bools
    """Whether that fall began in the interval before."""
    recent_peak: Floats


class PowerMeters:
    """Where the stations file has no `rated_power`, the highest power so far stands in."""

    def __init__(self, network: Network) -> None:
        self._given = np.array([station.rated_power or np.nan for station in network.stations])
        self.highest = np.full(len(network), np.nan)
        """Held for two records in a row, so that one bad value sets nothing."""

    def note(self, history: TenMinuteHistory) -> None:
        self.highest = np.fmax(self.highest, np.minimum(*history.means[POWER, -2:]))

    def output(self, power: Floats) -> Floats:
        """As a share of rated power; NaN if it cannot be this turbine's."""
        learned = np.where(self.highest >= LEAST_RATING, self.highest, np.nan)
        share = power / np.where(np.isnan(self._given), learned, self._given)
        return np.where((share >= LOWEST) & (share <= HIGHEST), share, np.nan)

    def has_jumped(self, before: Floats, power: Floats) -> Bools:
        """Whether the power has just risen to full or fallen from it, as it does in a squall."""
        before, now = self.output(before), self.output(power)
        return ((before < FULL) & (now >= FULL)) | ((before >= FULL) & (now < STOPPED))

    def operation(self, history: TenMinuteHistory, limit: Floats) -> Operation:
        """In the newest interval. `limit` is the configured one, past which some derate."""
        power, speed = history.means[POWER, -RECORDS:], history.speed[-RECORDS:]
        earlier, before, now = self.output(power)
        recent_peak = np.fmax.reduce(speed)
        derated = (earlier >= STOPPED) & (recent_peak >= limit)
        running = (before >= FULL) | ((before >= STOPPED) & ((earlier >= FULL) | derated))
        fell, slowly = running & (now < STOPPED), (before < FULL) & (earlier >= FULL)
        return Operation(
            output=now,
            ran_at=np.where(now >= FULL, speed[-1], np.nan),
            kept_running_at=np.where((before >= STOPPED) & (now >= before / 2), speed[-2], np.nan),
            fell_at=np.where(fell, np.fmax(speed[-2], speed[-1]), np.nan),
            fell_slowly=fell & slowly,
            recent_peak=recent_peak,
        )

    def export_state(self) -> State:
        return {"highest": self.highest}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        moves.carry(state["highest"], self.highest)
