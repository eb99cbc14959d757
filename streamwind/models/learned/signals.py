"""The inputs from which `adaptive` predicts the wind's next move."""

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.models.learned.conditions import Conditions, shares
from streamwind.models.learned.memory import RunningMean, Stateful
from streamwind.models.learned.small_arrays import limited, or_zero, paired
from streamwind.network import Network

NEIGHBOURS = 12
PER_NEIGHBOUR = 4
SHARED = 53

HABIT_HALF_LIVES = np.array([4.0, 20.0])  # days
SECTOR_HALF_LIFE = 2000  # hours
_BEARINGS = np.radians(np.arange(0, 360, 30))
_SECTORS = np.column_stack([np.sin(_BEARINGS), np.cos(_BEARINGS)])


class Signals(Stateful):
    """`SHARED` inputs that mean the same at every station, then `PER_NEIGHBOUR` of each neighbour.

    They are scaled to a size of about 1, so that one ridge penalty suits them all. What was not
    measured is zero.
    """

    def __init__(self, network: Network) -> None:
        stations = len(network)
        self.neighbours: Ints = network.nearest(NEIGHBOURS)
        offsets = network.positions - network.positions[:, None]
        self._bearings = offsets / np.maximum(network.distances, 1e-3)[..., None]
        self.habit = RunningMean((24, stations, 2), HABIT_HALF_LIVES)
        self.by_sector = RunningMean((len(_SECTORS), stations, 2), SECTOR_HALF_LIFE)
        self.gustiness = RunningMean((1, stations), 24)

    def step(self, now: Conditions) -> Floats:
        """Shape (stations, inputs)."""
        east, north = now.heading
        wind = now.heading * (now.speed / now.step / 4)
        shift = or_zero(now.headings[-1] * now.speed - now.headings[0] * now.recent[-3]) / now.step
        veer = 2 * or_zero((now.headings[0] * now.headings[-1].conj()).imag)
        shortfall, gust, habit = self._shortfall(now), self._gust(now), self._habit(now)
        upwind = shares(now.near * np.exp(3 * np.matvec(self._bearings, now.heading.T) - 3))

        local = np.concatenate([now.trends, [veer], habit])
        carried = np.concatenate([now.trends, [shortfall, gust]])
        constant = np.ones_like(east)
        shared = [
            [constant, shortfall, gust, shift.real / 2, shift.imag / 2],
            now.daily[:, None] * constant,
            now.daily[:2, None] * now.anomaly,
            wind,
            [east, north, 2 * east * north, east**2 - north**2],
            local,
            now.around(local),
            carried @ upwind.T,
            habit[3:] * (now.anomaly / 2),
        ]
        theirs = np.array([now.anomaly, now.trends[2], *wind]).T[self.neighbours]
        inputs = np.concatenate([np.concatenate(shared).T, theirs.reshape(len(east), -1)], axis=1)
        return limited(inputs, 10)

    def _shortfall(self, now: Conditions) -> Floats:
        """The neighbours' speed times their usual ratio in this direction, less the station's."""
        closeness = np.exp(4 * (_SECTORS @ now.heading - 1))[..., None]
        around = now.around(now.speed)
        self.by_sector.update(closeness * paired(now.observed, around).T)
        own, theirs = (closeness * self.by_sector.total).sum(axis=0).T + 1e-3
        return np.where(around > 0, around * own / theirs - now.speed, 0) / (2 * now.step)

    def _gust(self, now: Conditions) -> Floats:
        """How much gustier it is than over the last day."""
        self.gustiness.update(now.gust)
        return or_zero(now.gust - self.gustiness.mean(0, 1e-6)[0]) / 2

    def _habit(self, now: Conditions) -> Floats:
        """The usual change in each of the next three hours of the day, lately and for weeks."""
        self.habit.update(now.change[:, None], now.hour % 24)
        coming = self.habit.mean(0, 1)[(now.hour + np.arange(1, 4)) % 24]
        return 2 * coming.transpose(2, 0, 1).reshape(6, -1)
