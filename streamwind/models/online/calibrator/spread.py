"""How large a forecast's error is likely to be."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.online.learning.inputs import Input, Inputs
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.small_arrays import clipped, or_zero
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.conditions import (
    COMPONENTS,
    HARMONICS,
    Conditions,
    usual_volatility,
)

SD_PER_ERROR = 1.25  # √(π/2), as for a normal law

# All tuned, like the inputs' priors and the ridge's precisions.
USUAL_ERROR = 0.72  # the mean absolute error at one hour, in volatilities
LARGEST_RATIO = 8  # of an error to its expected size, that is learned in full
HUBER = 3.5  # the same, for the regressions of the centre
WEIGHT_POWER, LARGEST_WEIGHT_RATIO = 1.25, 2
ERROR_HALF_LIVES = {"hour": 1.0, "hours": 4.0, "day": 24.0}  # hours
ERROR_PRIOR_HOURS, ERROR_OFFSET = 0.1, 0.15  # the offset keeps the log of no error finite
PRIOR_DECAY = -0.3  # what the present says of the error fades as this power of the hours ahead
LARGEST_CHANGE = 5  # volatilities
LOG_ERROR_RANGE = -2.5, 3
WIDEST_IN_CALM, WIDEST_BY_MEAN, WIDEST_BY_SPEED = 1.2, 0.28, 0.1  # m/s, and shares of the two


def winsorised(residual: Floats, error: Floats) -> Floats:
    """Huber's working residual, for one whose expected size was `error`."""
    return clipped(residual, HUBER * error)


def case_weight(error: Floats) -> Floats:
    """Between least squares' 1/error², and the 1/error under which the CRPS is least."""
    return np.minimum(USUAL_ERROR / error, LARGEST_WEIGHT_RATIO) ** WEIGHT_POWER


@dataclass(frozen=True)
class SpreadContext:
    now: Conditions
    recent_errors: Floats
    """The log ratio of recent errors to the usual, (`ERROR_HALF_LIVES`, stations)."""
    centre: Floats
    change: Floats
    calm: Floats


def _fading(weight: float) -> Callable[[Floats], Floats]:
    return lambda ahead: weight * ahead**PRIOR_DECAY


TAIL_INPUTS = Inputs[SpreadContext](
    Input("constant", lambda c: 1.0, prior=lambda ahead: 0.35 * np.log(ahead)),
    Input("recent_error.hour", lambda c: c.recent_errors[0], prior=_fading(0.1)),
    Input("recent_error.hours", lambda c: c.recent_errors[1], prior=_fading(0.2)),
    Input("recent_error.day", lambda c: c.recent_errors[2], prior=_fading(0.3)),
    Input("log_centre", lambda c: c.now.log_ratio(c.centre), prior=_fading(0.3)),
    Input("change", lambda c: c.change),
    Input("anomaly", lambda c: clipped(c.now.anomaly, 3), scale=0.5),
    Input("high_anomaly", lambda c: np.maximum(c.now.anomaly - 1, 0)),
)
"""The tails have few cases to learn from, so they take only these."""

INPUTS = Inputs[SpreadContext](
    *TAIL_INPUTS,
    Input("size_of_change", lambda c: np.abs(c.change)),
    Input("nearby_error", lambda c: c.now.nearby(c.recent_errors), parts=tuple(ERROR_HALF_LIVES)),
    Input("log_speed", lambda c: c.now.log_ratio(c.now.speed)),
    Input("volatility", lambda c: np.log(c.now.volatility / usual_volatility(c.now.mean_speed))),
    Input("calm", lambda c: c.calm, scale=2),
    Input("after_gap", lambda c: c.now.after_gap),
    Input("time_of_day", lambda c: c.now.time_of_day[:4], parts=HARMONICS[:4]),
    Input("heading", lambda c: c.now.heading, parts=COMPONENTS),
    Input("turn", lambda c: or_zero(np.abs(c.now.headings[-1] - c.now.headings[-2]))),
    Input("gust", lambda c: or_zero(c.now.gust), scale=0.5),
    Input("roughness", lambda c: c.now.roughness, scale=2),
    Input("size_of_last_record", lambda c: np.abs(c.now.last_records[0])),
)


class Spread(Stateful):
    """A log-linear regression of the absolute error, in volatilities."""

    def __init__(self, horizons: int, stations: int) -> None:
        half_lives = np.array([*ERROR_HALF_LIVES.values()])[:, None]
        self.ridge = PooledRidge(INPUTS, horizons, stations, local=300, pooled=100)
        self.recent_error = RunningMean((len(half_lives), stations), half_lives)

    def recent_errors(self, residual: Floats) -> Floats:
        """Take this hour's residual, and give the log ratio of recent errors to the usual."""
        self.recent_error.update(np.abs(residual) / USUAL_ERROR)
        ratio = self.recent_error.mean(1, ERROR_PRIOR_HOURS)
        return np.log((ratio + ERROR_OFFSET) / (1 + ERROR_OFFSET))

    def step(
        self, now: Conditions, recent_errors: Floats, change: Floats, calm: Floats
    ) -> tuple[Floats, Floats]:
        """The expected absolute error, and the inputs that `learn` needs back."""
        centre = np.maximum(now.speed + change * now.volatility, 0)
        context = SpreadContext(now, recent_errors, centre, clipped(change, LARGEST_CHANGE), calm)
        inputs = INPUTS.matrix(context, change.shape)
        error = USUAL_ERROR * np.exp(self.ridge.predict(inputs, *LOG_ERROR_RANGE))
        # However strange the inputs, no error is wider than the wind's own range.
        strongest = np.maximum(centre, now.speed)
        widest = WIDEST_IN_CALM + WIDEST_BY_MEAN * now.mean_speed + WIDEST_BY_SPEED * strongest
        return np.minimum(error, widest / now.volatility), inputs

    def learn(self, inputs: Floats, error: Floats, residual: Floats) -> None:
        ratio = np.minimum(np.abs(residual) / error, LARGEST_RATIO)
        self.ridge.learn(inputs, np.log(error / USUAL_ERROR) + ratio - 1)
