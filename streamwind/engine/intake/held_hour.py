"""What the intake holds: the records of one hour, as they arrived."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from streamwind.arrays import Floats
from streamwind.network.averaging import average_hours
from streamwind.network.readings import INTERVAL, PER_HOUR, SPOT, Reading
from streamwind.state import State

Span = tuple[int, int]
"""As `Reading.span` gives it."""

Values = tuple[float | None, ...]
"""Speed, direction, gust and power."""


class Pace(NamedTuple):
    """Of a station's spot reports: the usual seconds between them, and whether the hour has all."""

    step: int | None
    finished: bool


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
    paces: dict[int, Pace] = field(default_factory=dict)
    just_after: dict[int, dict[int, Values]] = field(default_factory=dict)
    """By station and seconds past its end: records taken for this hour that may begin the next."""

    def finished(self) -> Iterator[int]:
        """The stations that have reported the hour's last interval. One may come twice."""
        yield from (s for s, pace in self.paces.items() if pace.finished)
        yield from (s for s, held in self.records.items() for e, m in held if e == 60 and m)

    def any_finished(self) -> bool:
        return next(self.finished(), None) is not None

    def spot_seconds(self, station: int) -> list[int]:
        return sorted(second for second, m in self.records.get(station, ()) if m == SPOT)

    def readings(self, hour: int) -> Iterator[Reading]:
        for station, records in sorted(self.records.items()):
            step = self.paces[station].step if station in self.paces else None
            for (end, minutes), (speed, direction, gust, power) in records.items():
                wind = speed, direction, gust
                reading = Reading(station, 60 * (hour - 1) + end, minutes, wind, power, step=step)
                yield reading.spot(3600 * (hour - 1) + end) if minutes == SPOT else reading

    def average(self, stations: int) -> Floats:
        """The hour's speed, direction and gust, (3, stations). Spot reports all weigh the same."""
        rows = [
            (station, span[1] or 60, *records[span])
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
            step = (self.paces[station].step or 3600) / 60 if station in self.paces else 60
            spans = [
                (end, minutes)
                for end, minutes in records
                if minute - INTERVAL < (end if minutes else end / 60) <= minute
                and (minutes < 60 if minutes else step <= INTERVAL)
            ]
            rows += [
                (station, PER_HOUR * (span[1] or step), *records[span])
                for span in _without_overlaps(spans)
            ]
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
            "paces": [[station, *pace] for station, pace in self.paces.items()],
            "just_after": [
                [station, second, *values]
                for station, samples in self.just_after.items()
                for second, values in samples.items()
            ],
        }

    @classmethod
    def restored(cls, state: State, moved: Mapping[int, int]) -> "HeldHour":
        held = cls({}, state["waiting_since"], state["contradicted"], list(state["origins"]))
        for station, end, minutes, *values in state["records"]:
            if station in moved:
                held.records.setdefault(moved[station], {})[end, minutes] = tuple(values)
        held.paces = {moved[s]: Pace(*pace) for s, *pace in state.get("paces", ()) if s in moved}
        for station, second, *values in state.get("just_after", ()):
            if station in moved:
                held.just_after.setdefault(moved[station], {})[second] = tuple(values)
        return held


def _without_overlaps(spans: list[Span]) -> list[Span]:
    """In time order. Where records of different lengths overlap, the longer one counts."""
    if len(spans) > 1 and len({minutes for _, minutes in spans}) > 1:
        spans = [
            (end, minutes)
            for end, minutes in spans
            if minutes == SPOT
            or not any(m > minutes and e - m < end and end - minutes < e for e, m in spans)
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
