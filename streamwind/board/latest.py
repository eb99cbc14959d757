"""The newest that the topics have said, in bounded memory. One thread writes, and any may read."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from streamwind.board.messages import STATUS, Alert, Forecast, Place, Status, Wind
from streamwind.models.registry import MODELS

K = TypeVar("K")
V = TypeVar("V")

# All set by hand.
MOST_STATIONS = 10_000  # with farms
ALERTS_KEPT = 12  # for each station
OBSERVED_KEPT = 24  # hours


@dataclass
class Contents:
    """Values are never changed in place, so a shallow copy is a snapshot."""

    statuses: dict[bytes, Status] = field(default_factory=dict)
    forecasts: dict[Place, dict[str, Forecast]] = field(default_factory=dict)
    observed: dict[Place, Wind] = field(default_factory=dict)
    """From the forecasts, for a station that has no status."""
    alerts: dict[Place, tuple[Alert, ...]] = field(default_factory=dict)
    published: dict[str, float] = field(default_factory=dict)
    """When each network last published, by the wall clock."""
    loaded: bool = False
    """Whether the status topic has been read to its end."""
    answered: float | None = None
    """When Kafka last did, by the wall clock."""
    trouble: str | None = None
    missing_topics: tuple[str, ...] = ()
    unreadable_at: float | None = None
    overflowed: bool = False


class Latest:
    def __init__(self) -> None:
        self._contents, self._lock = Contents(), threading.Lock()

    def __len__(self) -> int:
        return len(self._contents.statuses)

    def copy(self) -> Contents:
        with self._lock:
            tables = {k: dict(v) for k, v in vars(self._contents).items() if isinstance(v, dict)}
            return replace(self._contents, **tables)  # type: ignore[arg-type]

    def answered(self, missing_topics: tuple[str, ...] = ()) -> None:
        with self._lock:
            held = self._contents
            held.answered, held.trouble, held.missing_topics = time.time(), None, missing_topics

    def failed(self, trouble: str) -> None:
        with self._lock:
            self._contents.trouble = trouble

    def load(self, statuses: Mapping[bytes, tuple[bytes, float]]) -> None:
        """Replace all statuses at once, so that no level from the topic's past is ever shown."""
        fresh = Latest()
        for key, (value, sent) in statuses.items():
            fresh.take_status(key, value, sent)
        with self._lock:
            held, new = self._contents, fresh._contents
            held.statuses, held.published, held.loaded = new.statuses, new.published, True
            held.overflowed = new.overflowed
            held.unreadable_at = new.unreadable_at or held.unreadable_at

    def take_status(self, key: bytes, value: bytes | None, sent: float) -> None:
        status = value and self._read(STATUS.validate_json, value)
        with self._lock:
            if status:
                self._contents.overflowed |= _put(self._contents.statuses, key, status)
                self._note(status.network, sent)
            elif value is None:
                self._contents.statuses.pop(key, None)

    def take_forecast(self, value: bytes, sent: float) -> None:
        if not (forecast := self._read(Forecast.decode, value)):
            return
        with self._lock:
            held, place = self._contents, forecast.place
            by_model = dict(held.forecasts.get(place, {}))
            _put(by_model, forecast.model, forecast, len(MODELS))
            _put(held.forecasts, place, by_model)
            _put(held.observed, place, _extended(held.observed.get(place), forecast))
            self._note(place[0], sent)

    def take_alert(self, value: bytes) -> None:
        if not (alert := self._read(Alert.model_validate_json, value)):
            return
        with self._lock:
            place = alert.network, alert.station
            # A station's time goes back only if its alerts are read again, or its state was reset.
            held = self._contents.alerts.get(place, ())
            before = [a for a in held if a.time <= alert.time and a.id != alert.id]
            if not before or alert.level != before[-1].level:  # else it is a repeat
                before.append(alert)
            _put(self._contents.alerts, place, tuple(before[-ALERTS_KEPT:]))

    def _note(self, network: str, sent: float) -> None:
        _put(self._contents.published, network, max(sent, self._contents.published.get(network, 0)))

    def _read(self, decode: Callable[[bytes], V], value: bytes) -> V | None:
        try:
            return decode(value)
        except ValueError:
            self._contents.unreadable_at = time.time()
            return None


def _put(table: dict[K, V], key: K, value: V, most: int | None = None) -> bool:
    """Whether the entry that was written longest ago had to make room."""
    table.pop(key, None)
    table[key] = value
    if full := len(table) > (most or MOST_STATIONS):
        del table[next(iter(table))]
    return full


def _extended(wind: Wind | None, forecast: Forecast) -> Wind:
    speeds = [*wind.speeds] if wind else []
    passed = round(forecast.hour - wind.end) if wind else OBSERVED_KEPT
    speeds = speeds + [None] * passed if 0 <= passed < OBSERVED_KEPT else [None]
    speeds[-1] = forecast.observed
    return Wind.model_construct(end=forecast.hour, speeds=tuple(speeds[-OBSERVED_KEPT:]))
