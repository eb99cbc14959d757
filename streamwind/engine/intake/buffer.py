"""The records of the open hours and of the last few closed ones, and what has changed in those."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import replace

from streamwind.arrays import Floats
from streamwind.engine.intake import spot_reports
from streamwind.engine.intake.held_hour import HeldHour, Values
from streamwind.network.readings import SPOT, Reading
from streamwind.state import State

REMEMBERED_HOURS = 3  # closed hours whose records are kept, to know duplicates and re-average


class Buffer:
    def __init__(self, stations: int) -> None:
        self._stations = stations
        self.open: dict[int, HeldHour] = {}
        self._closed: dict[int, HeldHour] = {}
        self._amended: dict[int, HeldHour] = {}

    def classified(self, reading: Reading) -> Reading:
        """A reading as it must be held, once it is settled whether it is a spot report."""
        return reading if reading.second is None else spot_reports.classified(reading, self._hours)

    def is_short(self, reading: Reading) -> bool:
        """Whether a reading that has been held has a part in ten-minute means."""
        if reading.minutes == SPOT and (held := self._hours.get(reading.hour)):
            return replace(reading, step=held.paces[reading.station].step).is_short
        return reading.is_short

    def hold(self, reading: Reading, closed: bool = False) -> tuple[Reading, Values | None]:
        """Put a record into its hour. Returns it with its step, and the values that it replaces."""
        held = (
            self._closed.setdefault(reading.hour, HeldHour()) if closed else self.open[reading.hour]
        )
        records = held.records.setdefault(reading.station, {})
        before, records[reading.span] = records.get(reading.span), reading.values
        if reading.minutes == SPOT:
            return spot_reports.paced(reading, self._hours), before
        if reading.second is not None and (past := reading.second - 3600 * reading.hour) > 0:
            held.just_after.setdefault(reading.station, {})[past] = reading.values
        return reading, before

    def take_back_first_samples(self, report: Reading) -> list[Reading]:
        """The samples of a spot report's hour that were taken for the hour before."""
        samples = spot_reports.first_samples(report, self._hours)
        if samples and (held := self.open.get(report.hour - 1)):
            del held.records[report.station][60, 60]
            held.records = {s: records for s, records in held.records.items() if records}
            if not held.records:
                del self.open[report.hour - 1]
        return samples

    def close(self, hour: int) -> HeldHour:
        self._closed = {h: kept for h, kept in self._closed.items() if h > hour - REMEMBERED_HOURS}
        held = self._closed[hour] = self.open.pop(hour)
        held.origins.clear()
        return held

    def interval_means(self, end: int) -> Floats:
        """Speed, direction, gust and power, (4, stations); NaN once its hour is forgotten."""
        hour = -(-end // 60)
        held = self.open.get(hour) or self._closed.get(hour) or HeldHour()
        return held.interval_means(end - 60 * (hour - 1), self._stations)

    def long_records(self, hour: int) -> Iterator[Reading]:
        """Those of an open hour's records that have no part in ten-minute means."""
        return (r for r in self.open[hour].readings(hour) if not r.is_short)

    def amend(self, hour: int, station: int, forgotten: Reading | None = None) -> None:
        """Have a closed hour averaged again: from its records, or from one that stands for them."""
        held = self._closed.get(hour, HeldHour()).records.get(station)
        if records := {forgotten.span: forgotten.values} if forgotten else held:
            self._amended.setdefault(hour, HeldHour()).records[station] = dict(records)

    def take_amendments(self) -> list[tuple[int, int, float, float, float]]:
        """Closed hours' changed values: hour, station, speed, direction and gust."""
        amended, self._amended = self._amended, {}
        return [
            (hour, station, speed, direction, gust)
            for hour, held in sorted(amended.items())
            for station, (speed, direction, gust) in enumerate(held.average(self._stations).T)
            if station in held.records
        ]

    def export_state(self) -> State:
        kinds = {"open": self.open, "closed": self._closed, "amended": self._amended}
        return {
            kind: {str(hour): held.export_state() for hour, held in hours.items()}
            for kind, hours in kinds.items()
        }

    def restore_state(self, state: State, moved: Mapping[int, int]) -> None:
        def restore(stored: State) -> dict[int, HeldHour]:
            hours = {int(hour): HeldHour.restored(held, moved) for hour, held in stored.items()}
            return {hour: held for hour, held in hours.items() if held.records}

        self.open, self._closed = restore(state["open"]), restore(state["closed"])
        self._amended = restore(state["amended"])

    @property
    def _hours(self) -> ChainMap[int, HeldHour]:
        return ChainMap(self.open, self._closed)
