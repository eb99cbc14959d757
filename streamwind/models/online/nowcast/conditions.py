"""The state of the wind at issue time, with no gaps and on each station's own scale."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats, Ints
from streamwind.models.history import History
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.small_arrays import clipped, or_zero
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.field import CLIMATE_HALF_LIFE, SpatialField
from streamwind.network import Network

WINDOW = 48  # hours of history that the learners read
LARGEST_INPUT = 10  # a bound on leverage, far outside an input's usual size of 1
LARGEST_GUST = 6  # the same for a gust, in volatilities
LEAST_VOLATILITY = 0.15  # m/s, about the rounding error of a sensor that reports whole knots
CALM_VOLATILITY, VOLATILITY_SLOPE = 0.6, 0.08  # m/s, and per m/s of mean speed; tuned
VOLATILITY_PRIOR_HOURS = 6  # tuned
USUAL_GUST_FACTOR = 1.5  # an hour's highest gust over its mean, as is typical over open land
SLIGHT_WEIGHT = 0.02  # that of a neighbour four spacings away
SPACING_NEIGHBOURS, LEAST_SPACING = 4, 0.1  # km, so that stations at one point have a spacing

TRENDS = ("last_change", "change_before", "above_hours_mean", "above_day_mean", "anomaly")
HOURS_HALF_LIFE, DAY_HALF_LIFE = 4, 16  # hours, of those two means; tuned
HARMONICS = ("sin1", "cos1", "sin2", "cos2", "sin3", "cos3")
COMPONENTS = ("east", "north")
LAST_RECORDS = ("last", "second_last", "third_last")

_AGES = np.arange(WINDOW)[::-1]
_CLOCK = 2 * np.pi * np.arange(24)[:, None] / 24 * np.arange(1, 4)
_HARMONICS = np.stack([np.sin(_CLOCK), np.cos(_CLOCK)], axis=-1).reshape(24, -1, 1)


def _smoother(half_life: float) -> Floats:
    weights = 0.5 ** (_AGES / half_life)
    return weights / weights.sum()


# Each row turns the window into one of the trends before the anomaly.
_DEPARTURES = np.array(
    [
        1.0 * (_AGES == 0) - (_AGES == 1),
        1.0 * (_AGES == 1) - (_AGES == 2),
        (_AGES == 0) - _smoother(HOURS_HALF_LIFE),
        ((_AGES == 0) - _smoother(DAY_HALF_LIFE)) / 2,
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
    speed_variance: Floats
    """Zero where `speed` was measured."""
    mean_speed: Floats
    """Of the last weeks."""
    volatility: Floats
    """The root mean square of hourly changes: the unit in which stations are comparable."""
    change: Floats
    """Since the last hour, in volatilities; NaN at and after a gap."""
    anomaly: Floats
    """The speed less the mean speed, in threes of volatilities."""
    trends: Floats
    """In volatilities, (`TRENDS`, stations)."""
    headings: Floats
    """Where the wind came from in the last three hours, as east + i north; NaN if unknown."""
    heading: Floats
    """The latest of them as (`COMPONENTS`, stations), or zeros."""
    gust: Floats
    """How far the gust exceeds what is usual at this speed, in volatilities; NaN if unknown."""
    last_records: Floats
    """The hour's (`LAST_RECORDS`, stations) 10-minute means less its mean, in volatilities."""
    roughness: Floats
    """The log ratio of the changes between its 10-minute means to their usual size."""
    neighbour_weights: Floats
    """Row i weighs the reporting stations around station i."""

    @property
    def time_of_day(self) -> Floats:
        """Shape (`HARMONICS`, 1)."""
        return _HARMONICS[self.hour % 24]

    def trend(self, name: str) -> Floats:
        return self.trends[TRENDS.index(name)]

    def nearby(self, values: Floats) -> Floats:
        """The reporting neighbours' mean of (..., stations) values; zero where there are none."""
        return values @ self.neighbour_weights.T

    def log_ratio(self, speed: Floats) -> Floats:
        """Of a speed to the mean speed, each with 1 m/s added to keep calms finite."""
        return np.log((speed + 1) / (self.mean_speed + 1))

    def residual(self, expected: Floats) -> Floats:
        """The reading less what was expected an hour ago, in volatilities; NaN around a gap."""
        return np.where(self.after_gap, np.nan, (self.observed - expected) / self.volatility)


class Nowcaster(Stateful):
    """Turns the history into `Conditions`."""

    def __init__(self, network: Network) -> None:
        self.field = SpatialField(network)
        self.squared_change = RunningMean((1, len(network)), CLIMATE_HALF_LIFE)
        self.roughness = RunningMean((1, len(network)), CLIMATE_HALF_LIFE)
        self._closeness = closeness(network)

    def step(self, history: History) -> Conditions:
        readings = history.speed(WINDOW)
        before, observed = readings[-2:].copy()
        mean_speed, speed, speed_variance = self.field.step(history, observed)
        change = observed - before
        self.squared_change.update(change**2)
        usual = usual_volatility(mean_speed) ** 2
        (variance,) = self.squared_change.mean(usual, VOLATILITY_PRIOR_HOURS)
        volatility = np.sqrt(variance + LEAST_VOLATILITY**2)

        readings[-1] = speed
        recent = interpolate(readings)
        departures = np.concatenate([_DEPARTURES @ recent, [(speed - mean_speed) / 3]])
        trends = clipped(departures / volatility, LARGEST_INPUT)
        headings = 1j * np.exp(history.direction(3) * (-1j * np.pi / 180))
        gust = history.gust(1)[0] - USUAL_GUST_FACTOR * observed
        last_records, roughness = self._within_hour(history.ten_minute_speeds, observed, volatility)
        return Conditions(
            hour=history.hour,
            observed=observed,
            after_gap=np.isnan(before),
            recent=recent,
            speed=speed,
            speed_variance=speed_variance,
            mean_speed=mean_speed,
            volatility=volatility,
            change=change / volatility,
            anomaly=trends[-1],
            trends=trends,
            headings=headings,
            heading=or_zero(np.array([headings[-1].real, headings[-1].imag])),
            gust=clipped(gust / volatility, LARGEST_GUST),
            last_records=last_records,
            roughness=roughness,
            neighbour_weights=normalised(self._closeness * np.isfinite(observed)),
        )

    def _within_hour(
        self, speeds: Floats | None, observed: Floats, volatility: Floats
    ) -> tuple[Floats, Floats]:
        """`last_records` and `roughness`, which are zero where there are only hourly means."""
        if speeds is None:
            return np.zeros((len(LAST_RECORDS), len(observed))), np.zeros(len(observed))
        speeds = speeds.copy()
        for row in range(1, len(speeds)):  # a gap, or a record that is longer than ten minutes
            speeds[row] = np.where(np.isnan(speeds[row]), speeds[row - 1], speeds[row])
        last = (speeds[::-1][: len(LAST_RECORDS)] - observed) / volatility
        changes = np.abs(or_zero(np.diff(speeds, axis=0))).mean(axis=0) + LEAST_VOLATILITY
        size = np.where(np.isnan(last[0]), np.nan, np.log(changes))
        self.roughness.update(size)
        (usual,) = self.roughness.mean(0, 1e-6)
        return clipped(or_zero(last), LARGEST_INPUT), or_zero(size - usual)


def time_of_day(hours: Ints) -> Floats:
    """Shape (hours, `HARMONICS`, 1)."""
    return _HARMONICS[hours % 24]


def last_record_weight(ahead: Floats) -> Floats:
    """The share of the last record's departure that persists, as measured at two wind farms."""
    return 0.65 / np.sqrt(ahead)


def usual_volatility(mean_speed: Floats) -> Floats:
    """That of an ordinary station with this mean speed."""
    return CALM_VOLATILITY + VOLATILITY_SLOPE * mean_speed


def normalised(weights: Floats) -> Floats:
    """Rows that sum to nearly 1, or to nearly 0 where all the weights are slight."""
    return weights / (weights.sum(axis=1, keepdims=True) + SLIGHT_WEIGHT)


def closeness(network: Network) -> Floats:
    """Weights between stations, which fall with their distance. A station's own is zero."""
    return np.exp(-network.distances / spacing(network)) * (1 - np.eye(len(network)))


def spacing(network: Network) -> float:
    """The usual distance to a close neighbour, in km."""
    apart = np.take_along_axis(network.distances, network.nearest(SPACING_NEIGHBOURS), axis=1)
    return max(float(np.median(apart)), LEAST_SPACING) if apart.size else 1.0


def interpolate(window: Floats) -> Floats:
    """Bridge gaps in place: with straight lines, and leading gaps with the first value after."""
    hours, known = np.arange(len(window)), np.isfinite(window)
    for station in np.flatnonzero(~known.all(axis=0)):
        heard = known[:, station]
        window[:, station] = np.interp(hours, hours[heard], window[heard, station])
    return window
