"""The spatial field: the present wind at stations that have not reported it."""

from typing import NamedTuple

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.history import History, latest
from streamwind.models.online.learning.inputs import Input, Inputs
from streamwind.models.online.learning.pending import LONGEST_BATCH, batch_hours
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.small_arrays import or_zero, paired
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.persistence import USUAL_SPEED
from streamwind.network import Network

SILENCE = 24  # hours, after which a station's last reading is ignored
NUGGET_KM = 0.1  # keeps the weight of a station at the same point finite

# Tuned, like the rest of these starting values.
CLIMATE_HALF_LIFE = 500  # hours
LIGHT_AIR = 2.0  # m/s. Errors grow in proportion to the speed plus this.
AUTOCORRELATION = 0.95  # of hourly wind speed
LOCAL_AUTOCORRELATION = 0.75  # the same, for a station's departure from its neighbours
USUAL_DEPARTURE = 0.25  # the relative size of that departure
USUAL_VARIATION = 0.4  # the relative size of the wind's departure from its mean
USUAL_EXPOSURE_SPREAD = 0.2  # how far stations' log mean speeds lie from their neighbours'
EXPOSURE_PRIOR_HOURS, ERROR_PRIOR_HOURS = 3, 50


class Departures(NamedTuple):
    """From the station's mean speed, by hour, length of silence and station."""

    last_reading: Floats
    field_now: Floats
    field_then: Floats


def persisting(silence: Floats) -> Floats:
    """The share of a local departure that outlasts a silence. The longest stands for any more."""
    return np.where(silence < SILENCE, LOCAL_AUTOCORRELATION**silence, 0)


INPUTS = Inputs[Departures](
    Input("last_reading", lambda d: d.last_reading, prior=persisting),
    Input("field_now", lambda d: d.field_now, prior=1.0),
    Input("field_then", lambda d: d.field_then, prior=lambda silence: -persisting(silence)),
)


class SpatialField(Stateful):
    """Estimates a station's wind from its neighbours', and from its last reading.

    Each reading is also estimated as if its station had been silent for 1, 2, ... hours. That
    teaches the weights, and the size of the error, for each length of silence.
    """

    stored = ("learned_until",)

    def __init__(self, network: Network) -> None:
        stations = len(network)
        self._closeness = 1 / (network.distances + NUGGET_KM) ** 2
        np.fill_diagonal(self._closeness, 0)
        self._kept = persisting(np.arange(1.0, SILENCE + 1))
        self.ridge = PooledRidge(INPUTS, SILENCE, stations, local=1000, pooled=300)
        self.squared_error = RunningMean((SILENCE, stations), CLIMATE_HALF_LIFE)
        # Of each station's speed; then of it and of its neighbours', in the hours that have both.
        self.means = RunningMean((3, stations), CLIMATE_HALF_LIFE)
        self.learned_until = 0

    def step(self, history: History, now: Floats) -> tuple[Floats, Floats, Floats]:
        """Each station's mean speed, its present speed, and the variance of that."""
        self.means.update(np.concatenate([[now], paired(now, self.between(now))]))
        mean = self._mean_speed()
        if (unlearned := abs(history.hour - self.learned_until)) >= batch_hours(history):
            hours = min(unlearned, LONGEST_BATCH)
            self._learn(history.speed(SILENCE - 1 + hours), mean)
            self.learned_until = history.hour
        if np.isfinite(now).all():
            return mean, now, np.zeros(len(now))
        return mean, *self._estimate(history.speed(SILENCE), mean)

    def _learn(self, speed: Floats, mean: Floats) -> None:
        inputs = self._inputs(speed, self.between(speed), mean)
        outcome = np.where(np.isnan(inputs).any(axis=-1), np.nan, speed[SILENCE - 1 :, None] - mean)
        inputs = or_zero(inputs)
        estimate = np.maximum(mean + self.ridge.predict(inputs), 0)
        self.squared_error.update_many(((mean + outcome - estimate) / (estimate + LIGHT_AIR)) ** 2)
        self.ridge.learn(inputs, outcome)

    def _estimate(self, speed: Floats, mean: Floats) -> tuple[Floats, Floats]:
        last, age = latest(speed)
        # If the whole network is silent, its latest readings stand in, fading to the mean.
        kept = AUTOCORRELATION**age
        held = np.where(age == age.min(), mean + kept * or_zero(last - mean), np.nan)
        held_variance = (USUAL_VARIATION * (held + LIGHT_AIR)) ** 2 * (1 - kept**2)

        nearby = self.between(np.vstack([speed[:-1], held]))
        case = np.clip(age - 1, 0, SILENCE - 1).astype(np.int64), np.arange(len(mean))
        inputs = or_zero(self._inputs(speed, nearby, mean)[0])
        estimate = np.maximum(mean + self.ridge.predict(inputs)[case], 0)
        relative = self._error_variance()[case] + self._exposure()[1] * (1 - self._kept[case[0]])
        variance = relative * (estimate + LIGHT_AIR) ** 2 + or_zero(self.between(held_variance))
        silent = np.isnan(held)
        return np.where(silent, estimate, held), np.where(silent, variance, held_variance)

    def _inputs(self, speed: Floats, nearby: Floats, mean: Floats) -> Floats:
        """Shape (hours, silences, stations, inputs), for the hours with a window behind them."""
        field = or_zero(self._exposure()[0] * nearby - mean)
        hours = np.arange(SILENCE - 1, len(speed))[:, None]
        then = hours - np.arange(1, SILENCE + 1)
        own_then, field_then = speed[then] - mean, field[then]
        own_then[:, -1] = field_then[:, -1] = 0
        return INPUTS.matrix(Departures(own_then, field[hours], field_then), own_then.shape)

    def between(self, values: Floats) -> Floats:
        """The other stations' values, by inverse squared distance; NaN where there are none."""
        weight = np.isfinite(values) @ self._closeness
        return or_zero(values) @ self._closeness / np.where(weight > 0, weight, np.nan)

    def _mean_speed(self) -> Floats:
        """A station with no readings takes its neighbours'."""
        seen = self.means.count[0] > 1e-3
        if not seen.any():
            return np.full(len(seen), USUAL_SPEED)
        own = self.means.total[0] / np.where(seen, self.means.count[0], np.nan)
        return own if seen.all() else np.where(seen, own, self.between(own))

    def _exposure(self) -> tuple[Floats, Floats]:
        """Each station's mean speed over its neighbours', and the variance of that ratio's log."""
        own, nearby = self.means.total[1:] + EXPOSURE_PRIOR_HOURS * USUAL_SPEED
        known = self.means.count[1] / (self.means.count[1] + EXPOSURE_PRIOR_HOURS)
        ratio = own / nearby
        spread = (known @ np.log(ratio) ** 2 + USUAL_EXPOSURE_SPREAD**2) / (known.sum() + 1)
        return ratio, spread * (1 - known)

    def _error_variance(self) -> Floats:
        prior = USUAL_DEPARTURE**2 * (1 - self._kept[:, None] ** 2)
        network = self.squared_error.pooled(prior, ERROR_PRIOR_HOURS)
        return self.squared_error.mean(network, ERROR_PRIOR_HOURS)
