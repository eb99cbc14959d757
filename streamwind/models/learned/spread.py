"""How large a forecast's error is likely to be."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.learned.conditions import Conditions, usual_step
from streamwind.models.learned.memory import RunningMean, Stateful
from streamwind.models.learned.regression import PooledRidge, by_horizon
from streamwind.models.learned.small_arrays import columns, limited, or_zero

USUAL_ERROR = 0.72  # the mean absolute error at one hour, in steps
LARGEST_RATIO = 8  # of an error to its expected size, that is learned in full
HUBER = 3.5  # the same, for the regressions of the centre
SURPRISE_HALF_LIVES = np.array([[1.0], [4.0], [24.0]])  # hours
LEADING = 8  # inputs, which the tails depend on too


def tamed(miss: Floats, error: Floats) -> Floats:
    """Huber's working residual, for a miss whose expected size was `error`."""
    return limited(miss, HUBER * error)


def case_weight(error: Floats) -> Floats:
    """Between least squares' 1/error², and the 1/error under which the CRPS is least."""
    return np.minimum(USUAL_ERROR / error, 2) ** 1.25


class Spread(Stateful):
    """A log-linear regression of the absolute error, in steps."""

    def __init__(self, horizons: int, stations: int) -> None:
        ahead = np.arange(1.0, horizons + 1)
        fading = ahead**-0.3
        prior = [0.35 * np.log(ahead), 0.1 * fading, 0.2 * fading, 0.3 * fading, 0.3 * fading]
        self.size = PooledRidge(
            by_horizon(horizons, *prior, *[0.0] * 19), stations, local=300, pooled=100
        )
        self.recent_miss = RunningMean((3, stations), SURPRISE_HALF_LIVES)

    def surprise(self, miss: Floats) -> Floats:
        """Take this hour's miss, and give the log ratio of recent misses to the usual."""
        self.recent_miss.update(np.abs(miss) / USUAL_ERROR)
        return np.log((self.recent_miss.mean(1, 0.1) + 0.15) / 1.15)

    def step(
        self, now: Conditions, surprise: Floats, move: Floats, calm: Floats
    ) -> tuple[Floats, Floats]:
        """The expected absolute error, and the inputs that `learn` needs back."""
        centre = np.maximum(now.speed + move * now.step, 0)
        move = limited(move, 5)
        inputs = columns(
            1.0,
            *surprise,
            np.log((centre + 1) / (now.level + 1)),
            move,
            limited(now.anomaly, 3) / 2,
            np.maximum(now.anomaly - 1, 0),
            np.abs(move),
            *now.around(surprise),
            np.log((now.speed + 1) / (now.level + 1)),
            np.log(now.step / usual_step(now.level)),
            2 * calm,
            now.after_gap,
            *now.daily[:4],
            *now.heading,
            or_zero(np.abs(now.headings[-1] - now.headings[-2])),
            or_zero(now.gust) / 2,
        )
        # However strange the inputs, no error is wider than the wind's own range.
        widest = (1.2 + 0.28 * now.level + 0.1 * np.maximum(centre, now.speed)) / now.step
        return np.minimum(USUAL_ERROR * np.exp(self.size.predict(inputs, -2.5, 3)), widest), inputs

    def learn(self, inputs: Floats, error: Floats, miss: Floats) -> None:
        ratio = np.minimum(np.abs(miss) / error, LARGEST_RATIO)
        self.size.learn(inputs, np.log(error / USUAL_ERROR) + ratio - 1)
