"""What users hand to `learn_one`, checked before anything is learned from it."""

import math
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from streamwind.arrays import Floats
from streamwind.engine.sensors import FASTEST_MEAN
from streamwind.errors import InputError
from streamwind.hours import hour_of, iso
from streamwind.network import HourReadings
from streamwind.network.units import clean_direction, clean_speed

FIRST_HOUR = hour_of(datetime(2000, 1, 1, 1, tzinfo=UTC))  # of a series that gives no times


def number(value: Any, what: str) -> float:
    """A float, which is NaN for a gap."""
    if value is None or value is pd.NA:
        return math.nan
    with suppress(TypeError, ValueError):
        return float(value)
    raise InputError(f"{what} must be a number, or None for a gap, not {value!r:.60}")


def is_keyed(values: Any) -> bool:
    return isinstance(values, Mapping | pd.Series)


def read_hour(y: Any, x: Mapping[str, Any], ids: Sequence[str], last: int | None) -> HourReadings:
    """The readings of the hour after `last`, or of the hour that `x["time"]` ends."""
    hour = _hour(x.get("time"), last)
    speed = _by_station(y, ids, "a wind speed")
    if (speed < 0).any():
        where = f" at station {ids[int(np.nanargmin(speed))]!r}" if is_keyed(y) else ""
        raise InputError(
            f"a wind speed cannot be negative: {np.nanmin(speed):g}{where}. Give None for a gap"
        )
    if (speed > FASTEST_MEAN).any():
        message = f"an hourly mean above {FASTEST_MEAN:g} m/s is taken as a gap; speeds are in m/s"
        warnings.warn(message, stacklevel=3)
    direction = clean_direction(_by_station(x.get("direction"), ids, "a direction"))
    gust = clean_speed(_by_station(x.get("gust"), ids, "a gust"))
    return HourReadings(hour, speed, direction, gust)


def _by_station(values: Any, ids: Sequence[str], what: str) -> Floats:
    if not is_keyed(values):
        return np.full(len(ids), number(values, what))
    given = {str(key): number(value, f"{what} at {key!r}") for key, value in values.items()}
    if unknown := given.keys() - ids:
        raise InputError(f"unknown station {min(unknown)!r}; the network has {', '.join(ids):.200}")
    return np.array([given.get(station, math.nan) for station in ids])


def _hour(time: Any, last: int | None) -> int:
    # A number is a step counter, as in River's own checks, and says nothing of the clock.
    if time is None or isinstance(time, Real):
        return FIRST_HOUR if last is None else last + 1
    try:
        moment = datetime.fromisoformat(time) if isinstance(time, str) else pd.Timestamp(time)
        hour = int(hour_of(moment if moment.tzinfo else moment.replace(tzinfo=UTC)))  # NaT fails
    except (TypeError, ValueError):
        raise InputError(f'x["time"] must be a datetime or ISO 8601 text, not {time!r}') from None
    if last is not None and hour <= last:
        raise InputError(
            f"time {time} is not after the last hour learned, which ended at {iso(last)}. "
            "Give one mean for each hour, in order"
        )
    return hour
