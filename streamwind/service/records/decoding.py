"""From a record's bytes to a reading, or to the reason why it is a dead letter."""

import json
import math
import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from enum import StrEnum
from typing import Any

from streamwind.errors import InputError
from streamwind.network import Network
from streamwind.network.power import clean_power
from streamwind.network.readings import Reading, Wind
from streamwind.network.units import (
    METRES_PER_SECOND,
    Unit,
    clean_direction,
    clean_speed,
    parse_unit,
)
from streamwind.service.records.near_misses import meant_by, stated_units

# Both are far beyond any real record, and bound what a bad one costs.
MAX_RECORD_BYTES = 65_536
MAX_NESTING = 32
FUTURE_SECONDS = 3600  # the hour now under way ends no later
JITTER_SECONDS = 30  # half of the shortest interval

_LENGTHS = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60)
_NO_VALUE = (None, "")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# An unclosed string matches too, which keeps the scan linear.
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]', re.DOTALL)


class Reason(StrEnum):
    TOO_LARGE = "too_large"
    TOO_DEEP = "too_deep"
    INVALID_UTF8 = "invalid_utf8"
    INVALID_JSON = "invalid_json"
    MISSING_FIELD = "missing_field"
    INVALID_VALUE = "invalid_value"
    INVALID_TIME = "invalid_time"
    FUTURE_TIME = "future_time"
    STRAY_TIME = "stray_time"
    UNKNOWN_UNIT = "unknown_unit"
    UNKNOWN_NETWORK = "unknown_network"
    UNKNOWN_STATION = "unknown_station"
    AMBIGUOUS_STATION = "ambiguous_station"
    INVALID_AVRO = "invalid_avro"
    UNKNOWN_SCHEMA = "unknown_schema"


class BadRecord(InputError):
    def __init__(self, reason: Reason, message: str) -> None:
        super().__init__(message)
        self.reason = reason


class Decoder:
    """Reads observations of the configured networks' stations."""

    def __init__(self, networks: Iterable[Network]) -> None:
        self._networks = {network.name: network for network in networks}
        self._networks_of: dict[str, list[str]] = {}
        for network in self._networks.values():
            for station in network.ids:
                self._networks_of.setdefault(station, []).append(network.name)

    def decode(self, value: bytes, key: bytes | None, now: float) -> tuple[str, Reading]:
        """The network's name and the reading. Any fault in the bytes raises `BadRecord`."""
        return self.reading(parse_record(value), key, now)

    def reading(self, fields: dict[str, Any], key: bytes | None, now: float) -> tuple[str, Reading]:
        for name in ("station", "time", "speed"):
            if name not in fields:
                raise BadRecord(Reason.MISSING_FIELD, f"the record has no {name!r}")
        network, station = self.locate(fields, key)
        minutes = _minutes(fields)
        seconds = _past_seconds(fields["time"], now)
        wind = _wind(fields)
        impossible = wind[0] is None and fields["speed"] not in _NO_VALUE
        end = round(seconds / 60 / minutes) * minutes
        reading = Reading(station, end, minutes, wind, _power(fields), impossible)
        on_time = abs(seconds - 60 * end) <= JITTER_SECONDS
        if fields.get("minutes") is None:
            second = round(seconds)
            return network, replace(reading, second=second) if on_time else reading.spot(second)
        if not on_time:
            message = f"does not end a {minutes}-minute interval of a UTC hour"
            advice = "leave 'minutes' out of a spot report"
            raise BadRecord(Reason.INVALID_TIME, f"time {show(fields['time'])} {message}; {advice}")
        return network, reading

    def locate(self, fields: dict[str, Any], key: bytes | None) -> tuple[str, int]:
        station = _name(fields, "station")
        candidates = self._networks_of.get(station, [])
        place = "any stations file"
        if fields.get("network") is not None:
            named = _name(fields, "network")
            if named not in self._networks:
                raise BadRecord(Reason.UNKNOWN_NETWORK, f"no network {show(named)} is configured")
            candidates, place = [named] if named in candidates else [], f"network {named!r}"
        if not candidates:
            raise BadRecord(Reason.UNKNOWN_STATION, f"station {show(station)} is not in {place}")
        if len(candidates) > 1:
            keyed = [name for name in candidates if name.encode() == key]
            if not keyed:
                message = f"station {station!r} is in {len(candidates)} networks; add 'network'"
                raise BadRecord(Reason.AMBIGUOUS_STATION, message)
            candidates = keyed
        return candidates[0], self._networks[candidates[0]].index[station]


def check_size(value: bytes) -> None:
    if len(value) > MAX_RECORD_BYTES:
        message = f"the record has {len(value):,} bytes; the limit is {MAX_RECORD_BYTES:,}"
        raise BadRecord(Reason.TOO_LARGE, message)


def parse_record(value: bytes) -> dict[str, Any]:
    check_size(value)
    try:
        text = value.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise BadRecord(Reason.INVALID_UTF8, f"byte {error.start} is not valid UTF-8") from None
    _check_nesting(text)
    try:
        fields = _JSON.decode(text)
    except ValueError as error:
        raise BadRecord(Reason.INVALID_JSON, f"not valid JSON: {error}") from None
    if not isinstance(fields, dict):
        raise BadRecord(Reason.INVALID_JSON, "a record must be one JSON object")
    return fields


def _check_nesting(text: str) -> None:
    if text.count("[") + text.count("{") <= MAX_NESTING:
        return
    depth = 0
    for token in _STRING_OR_BRACKET.findall(text):
        depth += (token in "[{") - (token in "]}")
        if depth > MAX_NESTING:
            raise BadRecord(Reason.TOO_DEEP, f"JSON is nested more than {MAX_NESTING} deep")


def _without_conflicts(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if fields.setdefault(name, value) != value:
            raise ValueError(f"{show(name)} has two values")
    return fields


# Python's own encoder writes NaN. As text it is no number, and costs only the field that has it.
_JSON = json.JSONDecoder(object_pairs_hook=_without_conflicts, parse_constant=str)


def show(value: Any) -> str:
    shown = repr(value)
    return shown if len(shown) <= 60 else shown[:60] + "..."


def _name(fields: dict[str, Any], field: str) -> str:
    if type(fields[field]) not in (str, int):
        raise BadRecord(Reason.INVALID_VALUE, f"{field} must be text, not {show(fields[field])}")
    return str(fields[field])


def as_number(value: Any) -> float | None:
    # Through text, so that an integer beyond the range of a float becomes infinite.
    if type(value) in (int, float) or (isinstance(value, str) and _NUMBER.fullmatch(value.strip())):
        return float(str(value).strip())
    return None


def _minutes(fields: dict[str, Any]) -> int:
    given = fields.get("minutes")
    for name, value in fields.items() if given is None else ():
        if meant_by(name) == "minutes" and as_number(value) in _LENGTHS[:-1]:
            message = f"{show(name)} is {show(value)}; if that is its length, call it 'minutes'"
            raise BadRecord(Reason.INVALID_VALUE, message)
    minutes = 60 if given is None else as_number(given)
    if minutes not in _LENGTHS:
        message = f"minutes must be a whole number that divides 60, not {show(given)}"
        raise BadRecord(Reason.INVALID_VALUE, message)
    return int(minutes)


def _past_seconds(time: Any, now: float) -> float:
    seconds = seconds_of(time)
    if seconds > now + FUTURE_SECONDS:
        message = f"time {show(time)} is in the future; check the station's clock and time zone"
        raise BadRecord(Reason.FUTURE_TIME, message)
    return seconds


def seconds_of(time: Any, field: str = "time") -> float:
    epoch = as_number(time)
    # From 1973 on, a count of seconds and a count of milliseconds can't be mistaken for each other.
    if epoch is not None and 1e8 <= epoch < 1e14:
        return epoch if epoch < 1e11 else epoch / 1000
    try:
        parsed = datetime.fromisoformat(str(time).strip().upper())
    except ValueError:
        fault = "is neither ISO 8601 nor epoch seconds or milliseconds"
    else:
        if parsed.tzinfo is not None and parsed.year >= 1900:
            return parsed.timestamp()
        fault = "is before 1900" if parsed.tzinfo else "has no offset from UTC, such as Z or +01:00"
    raise BadRecord(Reason.INVALID_TIME, f"{field} {show(time)} {fault}")


def unit_of(fields: dict[str, Any]) -> Unit:
    units = {}
    for name, text in stated_units(fields).items():
        try:
            units[name] = parse_unit(text)
        except InputError as error:
            raise BadRecord(Reason.UNKNOWN_UNIT, f"field {show(name)}: {error}") from None
    if len(set(units.values())) > 1:
        stated = " and ".join(f"{show(name)} says {unit.name}" for name, unit in units.items())
        raise BadRecord(Reason.UNKNOWN_UNIT, f"{stated}; send only 'unit'")
    return next(iter(units.values()), METRES_PER_SECOND)


def _wind(fields: dict[str, Any]) -> Wind:
    """A speed that isn't a number spoils the record; a direction or gust is merely lost."""
    unit = unit_of(fields)
    given = [as_number(fields.get(name)) for name in ("speed", "gust", "direction")]
    if given[0] is None and fields["speed"] not in _NO_VALUE:
        message = f"speed {show(fields['speed'])} is not a number; send null for a missing one"
        raise BadRecord(Reason.INVALID_VALUE, message)
    values = [math.nan if value is None else value for value in given]
    speed, gust = clean_speed(values[:2], unit).tolist()
    return _or_none(speed), _or_none(float(clean_direction(values[2]))), _or_none(gust)


def _power(fields: dict[str, Any]) -> float | None:
    """In kW. A bad one is merely lost."""
    given = as_number(fields.get("power"))
    return None if given is None else _or_none(float(clean_power(given)))


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value
