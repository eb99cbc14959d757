"""The inputs that, with the base forecast's own, give the centre of the law."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.online.learning.inputs import Input, Inputs
from streamwind.models.online.nowcast.conditions import TRENDS, Conditions

# Both tuned, like the inputs' scales.
STRONG_WIND = 12.0  # m/s
AUTOCORRELATION = 0.98  # of the anomaly, from hour to hour


@dataclass(frozen=True)
class BaseForecast:
    now: Conditions
    change: Floats
    """From the present speed, in volatilities: (horizons, stations)."""


@dataclass(frozen=True)
class CentreContext(BaseForecast):
    calm: Floats
    recent_error: Floats
    """The log ratio of the last few hours' errors to the usual."""
    high_anomaly: Floats


def _reversion(ahead: Floats) -> Floats:
    return 3 * (AUTOCORRELATION**ahead - 1)  # the anomaly is in threes of volatilities


# Changes are larger in strong and in restless wind, and a storm fades faster than a breeze.
INPUTS = Inputs[CentreContext](
    Input("trend", lambda c: c.now.trends[:-1], parts=TRENDS[:-1]),
    Input("anomaly", lambda c: c.now.anomaly, prior=_reversion),
    Input("constant", lambda c: 1.0),
    Input("calm", lambda c: c.calm, scale=6),
    Input("light_wind", lambda c: np.exp(-c.now.speed / c.now.volatility), scale=3),
    Input("base_by_speed", lambda c: c.change * c.now.log_ratio(c.now.speed)),
    Input("base_by_recent_error", lambda c: c.change * c.recent_error),
    Input("high_anomaly", lambda c: c.high_anomaly, scale=3),
    Input("high_by_last_change", lambda c: c.high_anomaly * c.now.trend("last_change"), scale=0.5),
    Input("high_by_rise", lambda c: c.high_anomaly * c.now.trend("above_hours_mean"), scale=0.5),
    Input("strong_wind", lambda c: np.maximum(c.now.speed - STRONG_WIND, 0) / c.now.volatility),
)
