"""The state of the wind at issue time, with no gaps and on each station's own scale."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.models.history import History
from streamwind.models.learned.field import CLIMATE_HALF_LIFE, SpatialField
from streamwind.models.learned.memory import RunningMean, Stateful
from streamwind.models.learned.small_arrays import limited, or_zero
from streamwind.network import Network

WINDOW = 48  # hours of history that the learners read
SMALLEST_STEP = 0.15  # m/s
USUAL_GUST_FACTOR = 1.5

_AGES = np.arange(WINDOW)[::-1]
_CLOCK = 2 * np.pi * np.arange(24)[:, None] / 24 * np.arange(1, 4)
_HARMONICS = np.stack([np.sin(_CLOCK), np.cos(_CLOCK)], axis=-1).reshape(24, 6)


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
    speed: Floats
    """The reading or, failing that, the spatial field's estimate."""
    doubt: Floats
    """The variance of `speed`: zero where it was measured."""
    level: Floats
    """The mean speed of the last weeks."""
    step: Floats
    """The root mean square of hourly changes: the unit in which stations are comparable."""
    change: Floats
    """Since the last hour, in steps; NaN at and after a gap."""
    anomaly: Floats
    """The speed less the level, in threes of steps."""
    trends: Floats
    """In steps, (5, stations): the last two changes, the speed less its means over some hours and
    over a day, and the anomaly."""
    headings: Floats
    """Where the wind came from in the last three hours, as east + i north; NaN if unknown."""
    heading: Floats
    """The latest of them as (2, stations): east and north, or zeros."""
    gust: Floats
    """How far the gust exceeds what is usual at this speed, in steps; NaN if unknown."""
    near: Floats
    """Row i weighs the reporting stations around station i."""

    @property
    def daily(self) -> Floats:
        """The sine and cosine of the time of day's first three harmonics."""
        return _HARMONICS[self.hour % 24]

    def around(self, values: Floats) -> Floats:
        """The reporting neighbours' mean of (..., stations) values; zero where there are none."""
        return values @ self.near.T

    def miss(self, expected: Floats) -> Floats:
        """The reading less what was expected an hour ago, in steps; NaN at and after a gap."""
        return np.where(self.after_gap, np.nan, (self.observed - expected) / self.step)


class Observer(Stateful):
    """Turns the history into `Conditions`."""

    def __init__(self, network: Network) -> None:
        self.field = SpatialField(network)
        self.squared_change = RunningMean((1, len(network)), CLIMATE_HALF_LIFE)
        self._near = np.exp(-network.distances / spacing(network))
        np.fill_diagonal(self._near, 0)

    def step(self, history: History) -> Conditions:
        readings = history.speed(WINDOW)
        before, observed = readings[-2:].copy()
        level, speed, doubt = self.field.step(history, observed)
        change = observed - before
        self.squared_change.update(change**2)
        step = np.sqrt(self.squared_change.mean(usual_step(level) ** 2, 6)[0] + SMALLEST_STEP**2)

        readings[-1] = speed
        recent = interpolate(readings)
        trends = limited(np.concatenate([_DEPARTURES @ recent, [(speed - level) / 3]]) / step, 10)
        headings = 1j * np.exp(history.direction(3) * (-1j * np.pi / 180))
        return Conditions(
            hour=history.hour,
            observed=observed,
            after_gap=np.isnan(before),
            recent=recent,
            speed=speed,
            doubt=doubt,
            level=level,
            step=step,
            change=change / step,
            anomaly=trends[-1],
            trends=trends,
            headings=headings,
            heading=or_zero(np.array([headings[-1].real, headings[-1].imag])),
            gust=limited((history.gust(1)[0] - USUAL_GUST_FACTOR * observed) / step, 6),
            near=shares(self._near * np.isfinite(observed)),
        )


def usual_step(level: Floats) -> Floats:
    """The step of an ordinary station with this mean speed."""
    return 0.6 + 0.08 * level


def shares(weights: Floats) -> Floats:
    """Rows that sum to nearly 1, or to nearly 0 where all the weights are slight."""
    return weights / (weights.sum(axis=1, keepdims=True) + 0.02)


def spacing(network: Network) -> float:
    """The usual distance to a close neighbour, in km."""
    apart = np.take_along_axis(network.distances, network.nearest(4), axis=1)
    return max(float(np.median(apart)), 0.1) if apart.size else 1.0


def interpolate(window: Floats) -> Floats:
    """Bridge gaps in place: with straight lines, and leading gaps with the first value after."""
    hours, known = np.arange(len(window)), np.isfinite(window)
    for station in np.flatnonzero(~known.all(axis=0)):
        heard = known[:, station]
        window[:, station] = np.interp(hours, hours[heard], window[heard, station])
    return window
