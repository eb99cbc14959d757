"""The state of the wind at issue time, with no gaps and on each station's own scale."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.models.history import History
from streamwind.models.learned.field import CLIMATE_HALF_LIFE, SpatialField
from streamwind.models.learned.memory import RunningMean, Stateful
from streamwind.network import Network

WINDOW = 48  # hours of history that the learners read
LONGEST_USEFUL_SILENCE = 24  # hours, after which a station's last reading is ignored
SMALLEST_STEP = 0.15  # m/s

_AGES = np.arange(WINDOW)[::-1]


def _smoother(half_life: float) -> Floats:
    weights = 0.5 ** (_AGES / half_life)
    return weights / weights.sum()


# Each row turns the window into one departure of the present from the past.
_DEPARTURES = np.array(
    [
        1.0 * (_AGES == 0) - (_AGES == 1),
        1.0 * (_AGES == 1) - (_AGES == 2),
        (_AGES == 0) - _smoother(4),
        ((_AGES == 0) - _smoother(16)) / 2,
    ]
)


@dataclass(frozen=True)
class Conditions:
    """Arrays have shape (stations,) and are in m/s, unless they say otherwise."""

    hour: int
    observed: Floats
    """This hour's readings, NaN where there is none."""
    after_gap: Bools
    recent: Floats
    """The window's speeds, (hours, stations), with the gaps filled."""
    doubt: Floats
    """The variance of `speed`: zero where it was measured."""
    level: Floats
    """The mean speed of the last weeks."""
    step: Floats
    """The root mean square of hourly changes: the unit in which stations are comparable."""
    trends: Floats
    """In steps, (5, stations): the last two changes, and the speed less its means over some
    hours, a day and weeks."""
    near: Floats
    """Row i weighs the stations around station i."""

    @property
    def speed(self) -> Floats:
        return self.recent[-1]

    def around(self, values: Floats, weights: Floats | None = None) -> Floats:
        """The reporting neighbours' mean of (..., stations) values; zero where there are none."""
        weights = (self.near if weights is None else weights) * np.isfinite(self.observed)
        return values @ weights.T / (weights.sum(axis=1) + 0.02)


class Observer(Stateful):
    """Turns the history into `Conditions`."""

    def __init__(self, network: Network) -> None:
        self.field = SpatialField(network, LONGEST_USEFUL_SILENCE)
        self.squared_change = RunningMean((1, len(network)), CLIMATE_HALF_LIFE)
        self._near = np.exp(-network.distances / spacing(network))
        np.fill_diagonal(self._near, 0)

    def step(self, history: History) -> Conditions:
        readings = history.speed(WINDOW)
        level, speed, doubt = self.field.step(readings[-LONGEST_USEFUL_SILENCE:])
        self.squared_change.update((readings[-1] - readings[-2]) ** 2)
        step = self._usual_step(level)
        recent = interpolate(np.vstack([readings[:-1], speed]))
        trends = np.vstack([_DEPARTURES @ recent, (speed - level) / 3]) / step
        return Conditions(
            hour=history.hour,
            observed=readings[-1],
            after_gap=np.isnan(readings[-2]),
            recent=recent,
            doubt=doubt,
            level=level,
            step=step,
            trends=trends.clip(-10, 10),
            near=self._near,
        )

    def _usual_step(self, level: Floats) -> Floats:
        """Until a station has changes of its own, its step follows from its mean speed."""
        return np.sqrt(self.squared_change.mean((0.6 + 0.08 * level) ** 2, 6)[0] + SMALLEST_STEP**2)


def spacing(network: Network) -> float:
    """The usual distance to a close neighbour, in km."""
    apart = np.take_along_axis(network.distances, network.nearest(4), axis=1)
    return max(float(np.median(apart)), 0.1) if apart.size else 1.0


def interpolate(window: Floats) -> Floats:
    """Bridge gaps with straight lines, and leading gaps with the first value after them."""
    hours = np.arange(len(window))
    filled = window.copy()
    for station in np.flatnonzero(np.isnan(window).any(axis=0)):
        known = np.isfinite(window[:, station])
        filled[:, station] = np.interp(hours, hours[known], window[known, station])
    return filled
