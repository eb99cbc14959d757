"""The inputs from which the coming peak is predicted, all on the scale of √speed.

The priors are about the mean of what NREL's turbine and La Haute Borne taught.
"""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.online.learning.inputs import Input, Inputs
from streamwind.models.online.learning.small_arrays import or_zero
from streamwind.models.online.nowcast.conditions import HARMONICS
from streamwind.network.readings import PER_HOUR

USUAL_ROUGHNESS, LEAST_ROUGHNESS = 0.12, 0.03  # the mean change from one record to the next
HIGH_ANOMALY = 0.7  # about the top twentieth of the wind


@dataclass(frozen=True)
class Recent:
    """By station. What was not measured is NaN, which the forecaster turns into zero."""

    now: Floats
    departures: Floats
    """The last three hours' records less the newest, oldest first, with the gaps filled."""
    anomaly: Floats
    """The newest less the mean of weeks."""
    means: Floats
    """Over some hours, over a day, and over weeks."""
    roughness: Floats
    """Over half an hour, and over some hours."""
    gust: Floats
    """The gust less the mean, against what is usual."""
    nearby: Floats
    """The neighbours less the station, against what is usual."""
    outlook: Floats
    """The hourly forecast's highest median, and the speed from which it was issued."""
    time_of_day: Floats


def _log_roughness(roughness: Floats) -> Floats:
    return np.log((roughness + LEAST_ROUGHNESS) / (USUAL_ROUGHNESS + LEAST_ROUGHNESS))


# Each is scaled by 5, like the target, so that a prior reads as a plain weight.
SCALE = 5.0

CENTRE = Inputs[Recent](
    Input("constant", lambda r: 1.0, prior=0.27 * SCALE),
    Input("record_before", lambda r: r.departures[-2], SCALE, prior=-0.03),
    Input("two_records_before", lambda r: r.departures[-3], SCALE, prior=0.02),
    Input("hour_mean", lambda r: r.departures[-PER_HOUR:].sum(0) / PER_HOUR, SCALE),
    Input("hour_peak", lambda r: r.departures[-PER_HOUR:].max(0), SCALE, prior=0.1),
    Input("window_peak", lambda r: r.departures.max(0), SCALE, prior=0.13),
    Input("hours_mean", lambda r: r.means[0] - r.now, SCALE, prior=0.08),
    Input("day_mean", lambda r: r.means[1] - r.now, SCALE, prior=0.04),
    Input("anomaly", lambda r: r.anomaly, SCALE, prior=-0.16),
    Input("high_anomaly", lambda r: np.maximum(r.anomaly - HIGH_ANOMALY, 0), SCALE, prior=0.18),
    Input("roughness", lambda r: r.roughness[0] - USUAL_ROUGHNESS, 4 * SCALE, prior=0.35 / 4),
    Input("slow_roughness", lambda r: r.roughness[1] - USUAL_ROUGHNESS, 4 * SCALE, prior=0.7 / 4),
    Input("time_of_day", lambda r: r.time_of_day, parts=HARMONICS[:4]),
    Input("gust", lambda r: r.gust, SCALE),
    Input("nearby", lambda r: r.nearby, SCALE, prior=0.25),
    Input("outlook_rise", lambda r: r.outlook[0] - r.outlook[1], SCALE, prior=0.2),
    Input("outlook", lambda r: r.outlook[0] - r.now, SCALE),
)

SPREAD = Inputs[Recent](
    Input("constant", lambda r: 1.0, prior=0.15),
    Input("roughness", lambda r: _log_roughness(r.roughness[0]), 2, prior=0.1),
    Input("slow_roughness", lambda r: _log_roughness(r.roughness[1]), 2, prior=0.16),
    Input("anomaly", lambda r: r.anomaly, prior=-0.12),
    Input("high_anomaly", lambda r: np.maximum(r.anomaly - HIGH_ANOMALY, 0), 2, prior=0.05),
    Input("hour_peak", lambda r: r.departures[-PER_HOUR:].max(0), SCALE, prior=0.03),
    Input("hours_mean", lambda r: r.means[0] - r.now, 2, prior=0.12),
    Input("time_of_day", lambda r: r.time_of_day[:2], parts=HARMONICS[:2]),
    Input("gust", lambda r: r.gust, SCALE),
    Input("outlook_rise", lambda r: np.abs(or_zero(r.outlook[0] - r.outlook[1])), SCALE),
)
