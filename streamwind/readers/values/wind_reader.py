"""The speed, direction and gust of a table's rows, with an account of where they came from."""

from dataclasses import replace

import numpy as np

from streamwind.arrays import Floats
from streamwind.network.units import find_unit
from streamwind.readers.columns.find_wind import WindColumns
from streamwind.readers.columns.labels import Label
from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.values.compass import read_directions
from streamwind.readers.values.row_filter import RowFilter
from streamwind.readers.values.speeds import read_speeds
from streamwind.readers.values.unit_guess import ASSUMED, guess_unit

# Beaufort force 8, in m/s.
_GALE = 17.2
# By judgement: one storm can fill a day of rows, but hardly a quarter of a file besides.
_STORM_ROWS, _MOST_GALE_SHARE = 24, 0.25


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

    def read(self, wind: WindColumns, row_filter: RowFilter) -> tuple[dict[str, Floats], RowFilter]:
        """Values for every row, and the filter without the rows that have no speed."""
        table, labels, report = self._table, self._labels, row_filter.report
        found = labels[wind.speed]
        if found.unknown_unit == wind.station:
            found = replace(found, unknown_unit=None)
        unit, source = guess_unit(table, wind.speed, found, self._unit, self._gust_units)
        speeds = read_speeds(table, wind.speed, unit, self._unit_column)
        if not wind.station:
            speeds.require_some(table, wind.speed)
        self._note_column(report, "speed", wind.speed, wind)
        most_gales = _STORM_ROWS + _MOST_GALE_SHARE * len(table.lines)
        if speeds.own_units:
            report.note("unit", f"{', '.join(speeds.own_units)} where a row says so")
        elif source == ASSUMED and np.sum(speeds.values > _GALE) > most_gales:
            report.note("warning", "a gale blows much of the time: is the unit really m/s?")
        report.note("unit", f"{unit.name} ({source})")

        direction = gust = np.full(len(table.lines), np.nan)
        if wind.direction is not None:
            direction = read_directions(table, wind.direction)
            self._note_column(report, "direction", wind.direction, wind)
        if not wind.station and np.isnan(direction).all():
            report.note("direction", "none found")
        if wind.gust is not None and labels[wind.gust].unknown_unit in (None, wind.station):
            gust_unit = labels[wind.gust].unit or unit
            gust = read_speeds(table, wind.gust, gust_unit, self._unit_column).values
            self._note_column(report, "gust", wind.gust, wind)

        return {"speed": speeds.values, "direction": direction, "gust": gust}, (
            row_filter.without_unreadable(speeds.garbled, "with an unreadable speed", speeds.cells)
            .without(~speeds.numeric, "with no speed")
            .without(np.isnan(speeds.values), "with a missing-value code or an impossible speed")
        )

    def _note_column(self, report: ReadReport, role: str, index: int, wind: WindColumns) -> None:
        if role not in report.facts:
            like = " and its like" if wind.station else ""
            report.note(role, f"column {quoted(self._table.names[index])}{like}")
