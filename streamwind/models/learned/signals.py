"""The inputs from which `adaptive` predicts the wind's next move."""

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.models.history import History
from streamwind.models.learned.conditions import Conditions
from streamwind.models.learned.memory import RunningMean, Stateful, or_zero
from streamwind.network import Network

NEIGHBOURS = 12
PER_NEIGHBOUR = 4
SHARED = 49


class Signals(Stateful):
    def __init__(self, network: Network) -> None:
        stations = len(network)
        self.neighbours: Ints = network.nearest(NEIGHBOURS)
        offsets = network.positions - network.positions[:, None]
        self._bearings = offsets / np.maximum(network.distances, 1e-3)[..., None]
        self.habit = RunningMean((24, stations, 2), np.array([4.0, 20.0]))
        self.gustiness = RunningMean((1, stations), 24)

    def step(self, history: History, now: Conditions) -> Floats:
        angle = np.radians(history.direction(3))
        heading = np.stack([np.sin(angle), np.cos(angle)])
        wind = heading * now.recent[-3:] / now.step / 4
        turn = or_zero(wind[:, -1] - wind[:, 0]) * 2
        wind = or_zero(wind[:, -1])
        u, v = heading = or_zero(heading[:, -1])
        upwind = now.near * np.exp(3 * np.vecdot(self._bearings, heading.T[:, None]) - 3)
        clock = 2 * np.pi * now.hour / 24 * np.arange(1, 4)
        daily = np.concatenate([np.sin(clock), np.cos(clock)])[:, None] * np.ones_like(u)

        change = np.where(now.after_gap, np.nan, now.observed - now.recent[-2]) / now.step
        self.habit.update(change[:, None], now.hour % 24)
        habit = 2 * self.habit.mean(0, 1)[(now.hour + np.arange(1, 4)) % 24]
        habit = habit.transpose(2, 0, 1).reshape(6, -1)

        gust = (history.gust(1)[0] - now.observed) / now.step
        self.gustiness.update(gust)
        gust = or_zero(gust - self.gustiness.mean(0, 1e-6)[0]) / 2
        shared = np.vstack(
            [
                np.ones_like(u),
                now.trends,
                daily,
                wind,
                heading,
                2 * u * v,
                u * u - v * v,
                now.around(now.trends),
                now.around(now.trends, upwind),
                now.trends[4] * daily[[0, 3]],
                turn,
                gust,
                now.around(gust, upwind),
                habit,
                now.around(habit),
                habit[3:] * now.trends[4] / 2,
            ]
        )
        theirs = np.vstack([now.trends[[4, 2]], wind]).T[self.neighbours]
        return np.hstack([shared.T, theirs.reshape(len(u), -1)]).clip(-10, 10)
