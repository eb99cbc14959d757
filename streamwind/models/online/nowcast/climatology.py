"""How the present wind compares with what is usual for its direction and its time of day."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from streamwind.arrays import Floats
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.small_arrays import or_zero, paired
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.conditions import Conditions, normalised
from streamwind.network import Network

# All tuned. A concentration is that of a von Mises kernel over directions.
DIURNAL_HALF_LIVES = {"days": 4.0, "weeks": 20.0}  # days
SECTOR_HALF_LIFE, GUST_HALF_LIFE = 2000, 24  # hours
SECTOR_CONCENTRATION, UPWIND_CONCENTRATION = 4, 3
COMING_HOURS = 3

DIURNAL_MEANS = tuple(f"{m}_{h + 1}h" for m in DIURNAL_HALF_LIVES for h in range(COMING_HOURS))
_BEARINGS = np.radians(np.arange(0, 360, 30))
_SECTORS = np.column_stack([np.sin(_BEARINGS), np.cos(_BEARINGS)])


@dataclass(frozen=True)
class Situation:
    """The conditions, and their departures from the usual in volatilities."""

    now: Conditions
    deficit: Floats
    """The neighbours' speed times their usual ratio in this direction, less the station's."""
    gustiness: Floats
    """How much gustier it is than over the last day."""
    diurnal_change: Floats
    """The usual change in each of the coming hours of the day, (`DIURNAL_MEANS`, stations)."""
    upwind_weights: Floats

    def nearby(self, values: ArrayLike) -> Floats:
        return self.now.nearby(np.asarray(values))

    def upwind(self, values: ArrayLike) -> Floats:
        return np.asarray(values) @ self.upwind_weights.T


class Climatology(Stateful):
    def __init__(self, network: Network) -> None:
        stations, half_lives = len(network), np.array([*DIURNAL_HALF_LIVES.values()])
        offsets = network.positions - network.positions[:, None]
        self._bearings = offsets / np.maximum(network.distances, 1e-3)[..., None]
        self.diurnal_change = RunningMean((24, stations, len(half_lives)), half_lives)
        self.by_sector = RunningMean((len(_SECTORS), stations, 2), SECTOR_HALF_LIFE)
        self.gustiness = RunningMean((1, stations), GUST_HALF_LIFE)

    def step(self, now: Conditions) -> Situation:
        alignment = np.matvec(self._bearings, now.heading.T)
        kernel = np.exp(UPWIND_CONCENTRATION * alignment - UPWIND_CONCENTRATION)
        departures = self._deficit(now), self._gustiness(now), self._diurnal_change(now)
        return Situation(now, *departures, normalised(now.neighbour_weights * kernel))

    def _deficit(self, now: Conditions) -> Floats:
        kernel = np.exp(SECTOR_CONCENTRATION * (_SECTORS @ now.heading - 1))[..., None]
        nearby = now.nearby(now.speed)
        self.by_sector.update(kernel * paired(now.observed, nearby).T)
        own, theirs = (kernel * self.by_sector.total).sum(axis=0).T + 1e-3
        return np.where(nearby > 0, nearby * own / theirs - now.speed, 0) / now.volatility

    def _gustiness(self, now: Conditions) -> Floats:
        self.gustiness.update(now.gust)
        return or_zero(now.gust - self.gustiness.mean(0, 1e-6)[0])

    def _diurnal_change(self, now: Conditions) -> Floats:
        self.diurnal_change.update(now.change[:, None], now.hour % 24)
        coming = self.diurnal_change.mean(0, 1)[(now.hour + 1 + np.arange(COMING_HOURS)) % 24]
        return coming.transpose(2, 0, 1).reshape(len(DIURNAL_MEANS), -1)
