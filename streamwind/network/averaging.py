"""From shorter records to the hour's wind, by one rule for files and for the stream."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats, Ints

MINUTES_NEEDED = 30  # half of the hour
# A mean of unit vectors that is shorter than this is rounding error, and points nowhere.
_CANCELLED = 1e-6


@dataclass(frozen=True)
class HourlyWind:
    """One value for each hour. `minutes` is how much of the hour had a speed."""

    speed: Floats
    direction: Floats
    gust: Floats
    minutes: Floats


def average_hours(
    hour: Ints, minutes: Floats, speed: Floats, direction: Floats, gust: Floats
) -> HourlyWind:
    """Average records into the hours 0, 1, 2... that `hour` assigns them to.

    The speed is the mean, weighted by each record's length in `minutes`; the gust is the highest;
    the direction is that of the mean unit vector, calms left out. An hour with less than
    MINUTES_NEEDED of speeds is missing. An hour's only record keeps its values to the last bit.
    """
    weight = np.where(np.isnan(speed), 0.0, minutes)
    covered = np.bincount(hour, weight)
    # The margin forgives the rounding in sums of records shorter than a minute.
    missing = covered < MINUTES_NEEDED - 1e-6
    weight /= np.where(missing, 1.0, covered)[hour]
    mean = np.bincount(hour, weight * np.nan_to_num(speed)).astype(float, copy=False)
    heading = _mean_direction(hour, np.where(speed > 0, weight, 0.0), direction)
    highest = np.full(len(covered), np.nan)
    np.fmax.at(highest, hour, gust)
    for values in (mean, heading, highest):
        values[missing] = np.nan
    return HourlyWind(mean, heading, highest, covered.astype(float, copy=False))


def _mean_direction(hour: Ints, weight: Floats, direction: Floats) -> Floats:
    counted = (weight > 0) & ~np.isnan(direction)
    count = np.bincount(hour, counted)
    mean = np.full(len(count), np.nan)
    alone = counted & (count == 1)[hour]
    mean[hour[alone]] = direction[alone]

    several = counted & ~alone
    hour, weight, angle = hour[several], weight[several], np.radians(direction[several])
    east = np.bincount(hour, weight * np.sin(angle))
    north = np.bincount(hour, weight * np.cos(angle))
    pointing = np.flatnonzero(np.hypot(east, north) > _CANCELLED)
    # Rounded before it is wrapped, or a hair west of north would come out as 360.
    mean[pointing] = np.degrees(np.arctan2(east[pointing], north[pointing])).round(9) % 360
    return mean
