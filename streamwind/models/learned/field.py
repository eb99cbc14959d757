"""The spatial field: the present wind at stations that have not reported it."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.history import History, latest
from streamwind.models.learned.journal import LONGEST_INTERVAL, review_interval
from streamwind.models.learned.memory import RunningMean, Stateful
from streamwind.models.learned.regression import PooledRidge
from streamwind.models.learned.small_arrays import columns, or_zero, paired
from streamwind.network import Network

SILENCE = 24  # hours, after which a station's last reading is ignored
CLIMATE_HALF_LIFE = 500  # hours
USUAL_SPEED = 6.0  # m/s, for a network that has never reported
LIGHT_AIR = 2.0  # m/s. Errors grow in proportion to the speed plus this.
HOURLY_MEMORY = 0.95  # the autocorrelation of wind speed
LOCAL_MEMORY = 0.75  # the same, for a station's departure from its neighbours
USUAL_DEPARTURE = 0.25  # the relative size of that departure
USUAL_VARIATION = 0.4  # the relative size of the wind's departure from its mean
USUAL_EXPOSURE_SPREAD = 0.2  # how far stations' log mean speeds lie from their neighbours'


class SpatialField(Stateful):
    """Estimates a station's wind from its neighbours', and from its last reading.

    Each reading is also estimated as if its station had been silent for 1, 2, ... hours. That
    teaches the weights, and the size of the error, for each length of silence.
    """

    stored = ("reviewed",)

    def __init__(self, network: Network) -> None:
        stations = len(network)
        self._closeness = 1 / (network.distances + 0.1) ** 2
        np.fill_diagonal(self._closeness, 0)
        # Row a − 1 is for a last reading a hours old; the last row is for none in the window.
        self._kept = np.append(LOCAL_MEMORY ** np.arange(1, SILENCE), 0)
        prior = columns(self._kept, 1.0, -self._kept)
        self.weights = PooledRidge(prior, stations, local=1000, pooled=300)
        self.squared_error = RunningMean((SILENCE, stations), CLIMATE_HALF_LIFE)
        # Of each station's speed; then of it and of its neighbours', in the hours that have both.
        self.means = RunningMean((3, stations), CLIMATE_HALF_LIFE)
        self.reviewed = 0

    def step(self, history: History, now: Floats) -> tuple[Floats, Floats, Floats]:
        """Each station's mean speed, its present speed, and the variance of that."""
        self.means.update(np.concatenate([[now], paired(now, self.between(now))]))
        level = self._level()
        if history.hour - self.reviewed >= review_interval(history):
            hours = min(history.hour - self.reviewed, LONGEST_INTERVAL)
            self._learn(history.speed(SILENCE - 1 + hours), level)
            self.reviewed = history.hour
        if np.isfinite(now).all():
            return level, now, np.zeros(len(now))
        return level, *self._estimate(history.speed(SILENCE), level)

    def _learn(self, speed: Floats, level: Floats) -> None:
        inputs = self._inputs(speed, self.between(speed), level)
        outcome = np.where(np.isnan(inputs[..., 0]), np.nan, speed[SILENCE - 1 :, None] - level)
        inputs = or_zero(inputs)
        estimate = np.maximum(level + self.weights.predict(inputs), 0)
        self.squared_error.update_many(((level + outcome - estimate) / (estimate + LIGHT_AIR)) ** 2)
        self.weights.learn(inputs, outcome)

    def _estimate(self, speed: Floats, level: Floats) -> tuple[Floats, Floats]:
        last, age = latest(speed)
        # If the whole network is silent, its latest readings stand in, fading to the mean.
        kept = HOURLY_MEMORY**age
        held = np.where(age == age.min(), level + kept * or_zero(last - level), np.nan)
        held_variance = (USUAL_VARIATION * (held + LIGHT_AIR)) ** 2 * (1 - kept**2)

        around = self.between(np.vstack([speed[:-1], held]))
        case = np.clip(age - 1, 0, SILENCE - 1).astype(np.int64), np.arange(len(level))
        inputs = or_zero(self._inputs(speed, around, level)[0])
        estimate = np.maximum(level + self.weights.predict(inputs)[case], 0)
        relative = self._error_variance()[case] + self._exposure()[1] * (1 - self._kept[case[0]])
        variance = relative * (estimate + LIGHT_AIR) ** 2 + or_zero(self.between(held_variance))
        silent = np.isnan(held)
        return np.where(silent, estimate, held), np.where(silent, variance, held_variance)

    def _inputs(self, speed: Floats, around: Floats, level: Floats) -> Floats:
        """Departures from the mean: the station's when last heard, and the field's now and then.

        The shape is (hours, silences, stations, 3), for the hours with a whole window behind them.
        """
        field = or_zero(self._exposure()[0] * around - level)
        hours = np.arange(SILENCE - 1, len(speed))[:, None]
        then = hours - np.arange(1, SILENCE)
        inputs = np.zeros((len(hours), *self.weights.moment.shape))
        inputs[..., 1] = field[hours]
        inputs[:, :-1, :, 0], inputs[:, :-1, :, 2] = speed[then] - level, field[then]
        return inputs

    def between(self, values: Floats) -> Floats:
        """The other stations' values, by inverse squared distance; NaN where there are none."""
        weight = np.isfinite(values) @ self._closeness
        return or_zero(values) @ self._closeness / np.where(weight > 0, weight, np.nan)

    def _level(self) -> Floats:
        """Mean speeds. A station with no readings takes its neighbours'."""
        seen = self.means.count[0] > 1e-3
        if not seen.any():
            return np.full(len(seen), USUAL_SPEED)
        own = self.means.total[0] / np.where(seen, self.means.count[0], np.nan)
        return own if seen.all() else np.where(seen, own, self.between(own))

    def _exposure(self) -> tuple[Floats, Floats]:
        """Each station's mean speed over its neighbours', and the variance of that ratio's log."""
        own, around = self.means.total[1:] + 3 * USUAL_SPEED
        known = self.means.count[1] / (self.means.count[1] + 3)
        ratio = own / around
        spread = (known @ np.log(ratio) ** 2 + USUAL_EXPOSURE_SPREAD**2) / (known.sum() + 1)
        return ratio, spread * (1 - known)

    def _error_variance(self) -> Floats:
        prior = USUAL_DEPARTURE**2 * (1 - self._kept[:, None] ** 2)
        return self.squared_error.mean(self.squared_error.pooled(prior, 50), 50)
