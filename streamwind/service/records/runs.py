"""A weather model's run as a record on the topic of observations, and back."""

import math
from typing import Any

import numpy as np

from streamwind.errors import InputError
from streamwind.hours import iso_second
from streamwind.network import Run
from streamwind.network.readings import Reading
from streamwind.network.runs import LONGEST_LEAD_HOURS, MOST_STEPS
from streamwind.network.units import Unit, clean_direction, clean_speed
from streamwind.service.records.decoding import (
    FUTURE_SECONDS,
    MAX_RECORD_BYTES,
    BadRecord,
    Decoder,
    Reason,
    as_number,
    parse_record,
    seconds_of,
    show,
    unit_of,
)
from streamwind.service.records.encoding import encode

KIND = "guidance"
_VALUES = ("speed", "direction", "gust", "spread")


def encode_run(network: str, run: Run) -> bytes:
    """With every digit, so that the service sees what a replay of the same file sees."""
    columns = (getattr(run, name).tolist() for name in _VALUES)
    steps = [
        {"time": iso_second(time)}
        | {name: v for name, v in zip(_VALUES, values, strict=True) if not math.isnan(v)}
        for time, *values in zip(run.times.tolist(), *columns, strict=True)
    ]
    record = encode(
        {
            "kind": KIND,
            "network": network,
            "station": run.station,
            "run_time": iso_second(run.run_time),
            "available_time": iso_second(run.available_time),
            "steps": steps,
        }
    )
    if len(steps) > MOST_STEPS or len(record) > MAX_RECORD_BYTES:
        raise InputError(
            f"the run of {iso_second(run.run_time)} at {show(run.station)} is too large for a "
            f"record, which holds {MOST_STEPS} steps and {MAX_RECORD_BYTES:,} bytes"
        )
    return record


def decode_record(
    decoder: Decoder, value: bytes, key: bytes | None, now: float
) -> tuple[str, Reading | Run]:
    """The network's name, and a run or a reading. Any fault in the bytes raises `BadRecord`."""
    fields = parse_record(value)
    # Users' observations may have a `kind` of their own.
    if fields.get("kind") != KIND:
        return decoder.reading(fields, key, now)
    _require(fields, ("station", "run_time", "available_time", "steps"), "the run")
    network, _ = decoder.locate(fields, key)
    run_time, available = (_time(fields[name], name) for name in ("run_time", "available_time"))
    shown = f"available_time {show(fields['available_time'])}"
    if available < run_time:
        raise BadRecord(Reason.INVALID_TIME, f"{shown} is before run_time")
    if available > now + FUTURE_SECONDS:
        raise BadRecord(Reason.FUTURE_TIME, f"{shown} is in the future; check the sender's clock")
    steps = _steps(fields["steps"], run_time, unit_of(fields))
    times = np.array(sorted(steps), dtype=np.int64)
    values = np.array([steps[time] for time in times.tolist()]).T
    return network, Run(str(fields["station"]), run_time, available, times, *values)


def _steps(given: Any, run_time: int, unit: Unit) -> dict[int, tuple[float, ...]]:
    """As in a file, a step with no speed, or from before the run, is left out."""
    if not isinstance(given, list):
        raise BadRecord(Reason.INVALID_VALUE, f"steps must be a list, not {show(given)}")
    if len(given) > MOST_STEPS:
        message = f"steps has {len(given):,} entries; the limit is {MOST_STEPS}"
        raise BadRecord(Reason.TOO_LARGE, message)
    steps: dict[int, tuple[float, ...]] = {}
    for number, step in enumerate(given):
        place = f"steps[{number}]"
        if not isinstance(step, dict):
            raise BadRecord(Reason.INVALID_VALUE, f"{place} must be an object, not {show(step)}")
        _require(step, ("time", "speed"), place)
        time = _time(step["time"], f"{place}.time")
        shown = f"{place}.time {show(step['time'])}"
        if time > run_time + 3600 * LONGEST_LEAD_HOURS:
            message = f"{shown} is more than {LONGEST_LEAD_HOURS} hours after run_time"
            raise BadRecord(Reason.INVALID_TIME, message)
        if time in steps:
            raise BadRecord(Reason.INVALID_TIME, f"{shown} is also an earlier step's")
        if step["speed"] not in (None, "") and time >= run_time:
            steps[time] = _wind(step, place, unit)
    if not steps:
        raise BadRecord(Reason.INVALID_VALUE, "steps has no speed at or after run_time")
    return steps


def _wind(step: dict[str, Any], place: str, unit: Unit) -> tuple[float, ...]:
    """A speed that no wind has spoils the run; any other bad value is merely lost."""
    numbers = [as_number(step.get(name)) for name in _VALUES]
    speed, direction, gust, spread = (math.nan if each is None else each for each in numbers)
    speed, gust, spread = clean_speed([speed, gust, spread], unit).tolist()
    if math.isnan(speed):
        message = f"{place}.speed {show(step['speed'])} is not a wind speed"
        raise BadRecord(Reason.INVALID_VALUE, f"{message}; send null for a missing one")
    return speed, float(clean_direction(direction)), gust, spread


def _time(value: Any, field: str) -> int:
    return round(seconds_of(value, field))


def _require(fields: dict[str, Any], names: tuple[str, ...], owner: str) -> None:
    for name in names:
        if name not in fields:
            raise BadRecord(Reason.MISSING_FIELD, f"{owner} has no {name!r}")
