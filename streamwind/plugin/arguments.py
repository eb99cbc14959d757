"""What users hand to `learn_one` and `forecast`, checked before anything is learned from it."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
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
from streamwind.network import HourReadings, Run
from streamwind.network.units import clean_direction, clean_speed

FIRST_HOUR = hour_of(datetime(2000, 1, 1, 1, tzinfo=UTC))  # of a series that gives no times
GUIDANCE = "guidance", "guidance_direction", "guidance_gust", "guidance_spread"
RECORDS_AN_HOUR = 6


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
    return HourReadings(hour, speed, direction, gust, _ten_minute_speeds(x, ids))


def read_runs(xs: Any, ids: Sequence[str], hour: int, first: int) -> list[Run]:
    """The guidance in `xs`, whose first dict is for hour `first`, as runs that start at `hour`."""
    if xs is None:
        return []
    if is_keyed(xs) or isinstance(xs, str | pd.DataFrame) or not isinstance(xs, Iterable):
        raise InputError(f"xs must be a list with a dict for each hour, not {xs!r:.60}")
    steps = {time: x for time, x in enumerate(xs, first) if is_keyed(x) and GUIDANCE[0] in x}
    if not steps:
        return []
    values = np.array([[_by_station(x.get(k), ids, k) for x in steps.values()] for k in GUIDANCE])
    for key, given in zip(GUIDANCE, values, strict=True):
        if key != "guidance_direction" and (given < 0).any():
            raise InputError(f"{key} cannot be negative: {np.nanmin(given):g}. Give None for a gap")
    times = 3600 * np.array(list(steps))
    return [Run(s, 3600 * hour, 3600 * hour, times, *values[..., i]) for i, s in enumerate(ids)]


def _ten_minute_speeds(x: Mapping[str, Any], ids: Sequence[str]) -> Floats | None:
    """Shape (6, stations). A short list is the end of the hour."""
    if (given := x.get("ten_minute_speeds")) is None:
        return None
    by_station = isinstance(given, Mapping) or (
        is_keyed(given) and given.index.astype(str).isin(ids).all()
    )
    lists = (
        {str(k): means for k, means in given.items()} if by_station else dict.fromkeys(ids, given)
    )
    _check_known(lists, ids)
    speeds = np.full((RECORDS_AN_HOUR, len(ids)), np.nan)
    for station, means in lists.items():
        what = "ten_minute_speeds" + (f" at {station!r}" if by_station else "")
        if means is None:
            continue
        if isinstance(means, str | Mapping) or not isinstance(means, Iterable):
            raise InputError(f"{what} must be a list of means, oldest first, not {means!r:.60}")
        column = [number(mean, f"each of {what}") for mean in means]
        if len(column) > RECORDS_AN_HOUR:
            raise InputError(f"{what} has {len(column)} means, and an hour has only six")
        if any(mean < 0 for mean in column):
            raise InputError(f"{what} cannot be negative: {column}. Give None for a gap")
        speeds[RECORDS_AN_HOUR - len(column) :, ids.index(station)] = column
    speeds[speeds > FASTEST_MEAN] = np.nan
    return speeds if np.isfinite(speeds).any() else None


def _by_station(values: Any, ids: Sequence[str], what: str) -> Floats:
    if not is_keyed(values):
        return np.full(len(ids), number(values, what))
    given = {str(key): number(value, f"{what} at {key!r}") for key, value in values.items()}
    _check_known(given, ids)
    return np.array([given.get(station, math.nan) for station in ids])


def _check_known(given: Mapping[str, Any], ids: Sequence[str]) -> None:
    if unknown := given.keys() - ids:
        raise InputError(f"unknown station {min(unknown)!r}; the network has {', '.join(ids):.200}")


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
