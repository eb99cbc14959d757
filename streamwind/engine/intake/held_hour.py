"""What the intake holds: the records of one hour, as they arrived."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from streamwind.arrays import Floats
from streamwind.network.averaging import average_hours
from streamwind.network.readings import INTERVAL, PER_HOUR, Reading
from streamwind.state import State

Span = tuple[int, int]
"""The minute of its hour at which a record ends (1 to 60), and its length in minutes."""

Values = tuple[float | None, ...]
"""Speed, direction, gust and power."""


@dataclass
class HeldHour:
    records: dict[int, dict[Span, Values]] = field(default_factory=dict)
    """By station."""
    waiting_since: float = 0.0
    """The wall-clock time from which its grace runs."""
    contradicted: bool = False
    """Whether the network has gone on reporting earlier hours since these records came."""
    origins: list[State] = field(default_factory=list)
    """Where the records came from, kept while all are one station's and may yet prove strays."""

    def finished(self) -> set[int]:
        """The stations that have reported the hour's last interval."""
        return {s for s, records in self.records.items() if any(end == 60 for end, _ in records)}

    def readings(self, hour: int) -> Iterator[Reading]:
        for station, records in sorted(self.records.items()):
            for (end, minutes), (speed, direction, gust, power) in records.items():
                yield Reading(
                    station, 60 * (hour - 1) + end, minutes, (speed, direction, gust), power
                )

    def average(self, stations: int) -> Floats:
        """The hour's speed, direction and gust, (3, stations)."""
        rows = [
            (station, span[1], *records[span])
            for station, records in self.records.items()
            for span in _without_overlaps(list(records))
        ]
        return _means(rows, stations)[:3]

    def interval_means(self, minute: int, stations: int) -> Floats:
        """Speed, direction, gust and power, (4, stations), in the ten minutes up to `minute`.

        A record counts where it ends, and half of the interval is enough, as half an hour is.
        """
        rows = []
        for station, records in self.records.items():
            spans = [s for s in records if minute - INTERVAL < s[0] <= minute and s[1] < 60]
            rows += [(station, PER_HOUR * s[1], *records[s]) for s in _without_overlaps(spans)]
        return _means(rows, stations)

    def export_state(self) -> State:
        return {
            "records": [
                [station, *span, *values]
                for station, records in self.records.items()
                for span, values in records.items()
            ],
            "waiting_since": self.waiting_since,
            "contradicted": self.contradicted,
            "origins": list(self.origins),
        }

    @classmethod
    def restored(cls, state: State, moved: Mapping[int, int]) -> "HeldHour":
        held = cls({}, state["waiting_since"], state["contradicted"], list(state["origins"]))
        for station, end, minutes, *values in state["records"]:
            if station in moved:
                held.records.setdefault(moved[station], {})[end, minutes] = tuple(values)
        return held


def _without_overlaps(spans: list[Span]) -> list[Span]:
    """In time order. Where records of different lengths overlap, the longer one counts."""
    if len({minutes for _, minutes in spans}) > 1:
        spans = [
            (end, minutes)
            for end, minutes in spans
            if not any(m > minutes and e - m < end and end - minutes < e for e, m in spans)
        ]
    return sorted(spans)


def _means(rows: list[tuple[float | None, ...]], stations: int) -> Floats:
    """From rows of a station, the minutes that its record counts for, and its four values."""
    means = np.full((4, stations), np.nan)
    if not rows:
        return means
    table = np.array(rows, dtype=float).T
    station, minutes, power = table[0].astype(np.int64), table[1], table[5]
    if minutes.min() >= 60 and len(set(station.tolist())) == len(rows):  # nothing to average
        means[:, station] = table[2:]
        means[1, ~(means[0] > 0)] = means[2, np.isnan(means[0])] = np.nan
        return means
    wind = average_hours(station, minutes, *table[2:5])
    means[:3, : len(wind.speed)] = wind.speed, wind.direction, wind.gust
    metered = np.bincount(station, minutes * np.isfinite(power), stations)
    energy = np.bincount(station, minutes * np.nan_to_num(power), stations)
    means[3] = energy / np.where(metered > 0, metered, np.nan)
    return means
