"""The spatial field: the present wind at stations that have not reported it."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.history import latest
from streamwind.models.learned.memory import RunningMean, Stateful, columns, or_zero
from streamwind.models.learned.regression import PooledRidge
from streamwind.network import Network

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

    Every hour, each reporting station is estimated as if it had been silent for 1, 2, ... hours.
    That teaches the weights and the size of the error for each length of silence.
    """

    def __init__(self, network: Network, window: int) -> None:
        stations = len(network)
        self._closeness = 1 / (network.distances + 0.1) ** 2
        np.fill_diagonal(self._closeness, 0)
        # Row a − 1 is for a last reading a hours old; the last row is for none in the window.
        self._kept = np.append(LOCAL_MEMORY ** np.arange(1, window), 0)
        prior = columns(self._kept, 1.0, -self._kept)
        self.weights = PooledRidge(prior, stations, local=1000, pooled=300)
        self.squared_error = RunningMean((window, stations), CLIMATE_HALF_LIFE)
        self.own_mean = RunningMean((1, stations), CLIMATE_HALF_LIFE)
        self.paired_means = RunningMean((2, stations), CLIMATE_HALF_LIFE)

    def step(self, speed: Floats) -> tuple[Floats, Floats, Floats]:
        """From a window of readings: each station's mean speed, present speed and its variance."""
        now = speed[-1]
        surroundings = self.between(speed)
        self.own_mean.update(now)
        self.paired_means.update(np.stack([now, surroundings[-1]]) + 0 * (now + surroundings[-1]))
        exposure, exposure_variance = self._exposure()
        level = self._level()

        if np.isfinite(now).any():
            held, held_variance = now, np.zeros_like(now)
        else:
            held, held_variance = _hold(speed, level)
            surroundings[-1] = self.between(held)
        own = speed[-2::-1] - level
        field = exposure * surroundings - level
        present, past = or_zero(field[-1]), or_zero(field[-2::-1])
        inputs = np.zeros_like(self.weights.moment)
        inputs[..., 1] = present
        inputs[:-1, :, 0], inputs[:-1, :, 2] = or_zero(own), past
        estimates = np.maximum(level + self.weights.predict(inputs), 0)

        outcome = np.vstack([now + 0 * own, now])
        self.squared_error.update(((outcome - estimates) / (estimates + LIGHT_AIR)) ** 2)
        self.weights.learn(inputs, outcome - level, np.isfinite(outcome) * 1.0)
        if np.isfinite(now).all():
            return level, now, held_variance

        age = latest(speed)[1]
        case = np.clip(age - 1, 0, len(speed) - 1).astype(np.int64), np.arange(len(now))
        relative = self._error_variance()[case] + exposure_variance * (1 - self._kept[case[0]])
        variance = relative * (estimates[case] + LIGHT_AIR) ** 2
        estimate = np.where(np.isfinite(held), held, estimates[case])
        variance = np.where(
            np.isfinite(held),
            held_variance,
            variance + or_zero(self.between(held_variance + 0 * held)),
        )
        return level, estimate, variance

    def between(self, values: Floats) -> Floats:
        """The other stations' values, by inverse squared distance; NaN where there are none."""
        weight = np.isfinite(values) @ self._closeness
        return or_zero(values) @ self._closeness / np.where(weight > 0, weight, np.nan)

    def _level(self) -> Floats:
        """Mean speeds. A station with no readings takes its neighbours'."""
        seen = self.own_mean.count[0] > 1e-3
        if not seen.any():
            return np.full(len(seen), USUAL_SPEED)
        own = self.own_mean.total[0] / np.where(seen, self.own_mean.count[0], np.nan)
        return own if seen.all() else np.where(seen, own, self.between(own))

    def _exposure(self) -> tuple[Floats, Floats]:
        """Each station's mean speed over its neighbours', and the variance of that ratio's log."""
        own, around = self.paired_means.total + 3 * USUAL_SPEED
        known = self.paired_means.count[0] / (self.paired_means.count[0] + 3)
        ratio = own / around
        spread = (known @ np.log(ratio) ** 2 + USUAL_EXPOSURE_SPREAD**2) / (known.sum() + 1)
        return ratio, spread * (1 - known)

    def _error_variance(self) -> Floats:
        prior = USUAL_DEPARTURE**2 * (1 - self._kept[:, None] ** 2)
        return self.squared_error.mean(self.squared_error.pooled(prior, 50), 50)


def _hold(speed: Floats, level: Floats) -> tuple[Floats, Floats]:
    """When the whole network is silent: the latest readings, fading to the mean, and variances."""
    last, age = latest(speed)
    kept = HOURLY_MEMORY**age
    held = level + kept * or_zero(last - level)
    variance = (USUAL_VARIATION * (held + LIGHT_AIR)) ** 2 * (1 - kept**2)
    return np.where(age <= age.min() + 1, held, np.nan), variance
