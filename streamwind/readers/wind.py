"""The speed, direction and gust of a table's rows, with an account of where they came from."""

from dataclasses import replace

import numpy as np

from streamwind.arrays import Floats
from streamwind.network.units import find_unit
from streamwind.readers.labels import Label
from streamwind.readers.report import Report, quoted
from streamwind.readers.sieve import Sieve
from streamwind.readers.table import Table
from streamwind.readers.values import ASSUMED, read_directions, read_speeds, unit_of
from streamwind.readers.wind_columns import WindColumns

_GALE = 17.2


class WindReader:
    """`unit` is the user's option. The `station` column may well be called Unit."""

    def __init__(
        self, table: Table, labels: list[Label], unit: str | None, station: int | None
    ) -> None:
        self._table, self._labels, self._unit = table, labels, unit
        self._gust_units = {each.unit for each in labels if each.unit and each.role == "gust"}
        columns = [i for i, each in enumerate(labels) if each.role == "unit" and i != station]
        if unit:
            # A provider's own codes for units are what the option is there to explain.
            columns = [i for i in columns if any(map(find_unit, table.sample(i).texts.to_pylist()))]
        self._unit_column = next(iter(columns), None)

    def read(self, wind: WindColumns, sieve: Sieve) -> tuple[dict[str, Floats], Sieve]:
        """Values for every row, and the sieve without the rows that have no speed."""
        table, labels, report = self._table, self._labels, sieve.report
        found = labels[wind.speed]
        if found.odd_unit == wind.station:
            found = replace(found, odd_unit=None)
        unit, source = unit_of(table, wind.speed, found, self._unit, self._gust_units)
        speeds = read_speeds(table, wind.speed, unit, self._unit_column)
        if not wind.station:
            speeds.require_some(table, wind.speed)
        self._note_column(report, "speed", wind.speed, wind)
        if speeds.own_units:
            report.note("unit", f"{', '.join(speeds.own_units)} where a row says so")
        elif source == ASSUMED and np.sum(speeds.values > _GALE) > 24 + len(table.lines) / 4:
            report.note("warning", "a gale blows much of the time: is the unit really m/s?")
        report.note("unit", f"{unit.name} ({source})")

        direction = gust = np.full(len(table.lines), np.nan)
        if wind.direction is not None:
            direction = read_directions(table, wind.direction)
            self._note_column(report, "direction", wind.direction, wind)
        if not wind.station and np.isnan(direction).all():
            report.note("direction", "none found")
        if wind.gust is not None and labels[wind.gust].odd_unit in (None, wind.station):
            gust_unit = labels[wind.gust].unit or unit
            gust = read_speeds(table, wind.gust, gust_unit, self._unit_column).values
            self._note_column(report, "gust", wind.gust, wind)

        return {"speed": speeds.values, "direction": direction, "gust": gust}, (
            sieve.without_unreadable(speeds.garbled, "with an unreadable speed", speeds.cells)
            .without(~speeds.numeric, "with no speed")
            .without(np.isnan(speeds.values), "with a missing-value code or an impossible speed")
        )

    def _note_column(self, report: Report, role: str, index: int, wind: WindColumns) -> None:
        if role not in report.facts:
            like = " and its like" if wind.station else ""
            report.note(role, f"column {quoted(self._table.names[index])}{like}")
