"""The speed, direction and gust of a table's rows, with an account of where they came from."""

from dataclasses import replace

import numpy as np

from streamwind.arrays import Bools, Floats, Ints
from streamwind.network.units import (
    FASTEST,
    METRES_PER_SECOND,
    UNITS,
    Unit,
    wind_of_components,
)
from streamwind.readers.columns.find_wind import WindColumns
from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import Label
from streamwind.readers.options import ReadOptions
from streamwind.readers.providers.catalogue import GENERAL
from streamwind.readers.providers.provider import Provider
from streamwind.readers.values.compass import read_directions
from streamwind.readers.values.quality import (
    GALE,
    declared_codes,
    flagged_rows,
    warn_of_undeclared_code,
)
from streamwind.readers.values.row_filter import RowFilter
from streamwind.readers.values.speeds import BARE, Speeds, read_speeds, units_in_column
from streamwind.readers.values.unit_guess import (
    ASSUMED,
    guess_unit,
    stated_unit,
    unit_of_other_rows,
    units_in_name,
)

# By judgement: one storm can fill a day of rows, but hardly a quarter of a file besides.
_STORM_ROWS, _MOST_GALE_SHARE = 24, 0.25


class WindReader:
    """The `station` column may well be called Unit. `stem` is the file's name."""

    def __init__(
        self,
        table: Table,
        labels: list[Label],
        options: ReadOptions,
        station: int | None,
        provider: Provider = GENERAL,
        stem: str = "",
    ) -> None:
        self._table, self._labels, self._options = table, labels, options
        self._station, self._provider = station, provider
        self._nearby = {each.unit for each in labels if each.unit and each.role == "gust"}
        self._nearby |= units_in_name(stem)
        columns = [i for i, each in enumerate(labels) if each.role == "unit" and i != station]
        self._unit_column = next(iter(columns), None)
        self._guessed: tuple[Unit, str] | None = None

    def read(self, wind: WindColumns, row_filter: RowFilter) -> tuple[dict[str, Floats], RowFilter]:
        """Values for every row, and the filter without the rows that have no speed."""
        table, report = self._table, row_filter.report
        if wind.warning:
            report.warn(wind.warning)
        self._note_column(report, "speed", wind.speed, wind)
        unit, row_units, speeds = self._speeds(wind, report)
        speed, garbled, numeric = speeds.values, speeds.garbled, speeds.numeric
        direction = gust = np.broadcast_to(np.nan, len(table.lines))
        if wind.northward is not None:
            north = self._read(
                wind.northward, self._labels[wind.northward].unit or unit, row_units, True
            )
            speed, direction = wind_of_components(speed, north.values)
            speed[speed > FASTEST] = np.nan
            garbled, numeric = garbled | north.garbled, numeric & north.numeric
            if not wind.station:
                report.note(
                    "speed", f"eastward, with {quoted(table.names[wind.northward])} northward"
                )
            report.note("direction", "from the components")
        elif wind.direction is not None:
            self._note_column(report, "direction", wind.direction, wind)
            direction = self._unless_flagged(
                wind.direction, self._directions(wind.direction, report), report
            )
        if not wind.station and np.isnan(direction).all():
            report.note("direction", "none found")
        if wind.gust is not None and self._labels[wind.gust].unknown_unit in (None, wind.station):
            own = self._labels[wind.gust].unit
            gust = self._read(wind.gust, own or unit, None if own else row_units).values
            gust = self._unless_flagged(wind.gust, gust, report)
            self._note_column(report, "gust", wind.gust, wind)

        usable = (
            row_filter.without_unreadable(garbled, "with an unreadable speed", speeds.cells)
            .without(~numeric, "with no speed")
            .without(np.isnan(speed), "with a missing-value code or an impossible speed")
        )
        if (bad := flagged_rows(table, wind.speed, self._provider, report, speed)) is not None:
            usable = usable.without(bad, "flagged as bad")
        return {"speed": speed, "direction": direction, "gust": gust}, usable

    def _speeds(self, wind: WindColumns, report: ReadReport) -> tuple[Unit, Ints | None, Speeds]:
        """The column's unit, the units in a column of their own, and the speeds."""
        table, index, given = self._table, wind.speed, self._options.unit
        found, signed = self._labels[index], wind.northward is not None
        if found.unknown_unit == wind.station:
            found = replace(found, unknown_unit=None)
        stated, row_units = stated_unit(table, index, found, given), None
        if (column := self._unit_column) is not None:
            row_units = units_in_column(
                table, column, index, self._provider.unit_codes, bool(stated)
            )
        first = stated[0] if stated else METRES_PER_SECOND
        speeds = self._read(index, first, row_units, signed)
        if not wind.station:
            speeds.require_some(table, index)
        unit, source = (
            stated
            or unit_of_other_rows(speeds, table.names[index], self._beside_bare_rows(speeds))
            or self._guess(index, found)
        )
        if unit != first:
            speeds = self._read(index, unit, row_units, signed)

        places = set() if speeds.units is None else {*np.unique(speeds.units).tolist()} - {BARE}
        if others := [UNITS[place].name for place in sorted(places) if UNITS[place] != unit]:
            report.note("unit", f"{', '.join(others)} where a row says so")
        elif source == ASSUMED and np.sum(
            speeds.values > GALE
        ) > _STORM_ROWS + _MOST_GALE_SHARE * len(table.lines):
            report.warn("a gale blows much of the time: is the unit really m/s?")
        (report.assume if "assumed" in source else report.note)("unit", f"{unit.name} ({source})")
        warn_of_undeclared_code(speeds.numbers, unit, report)
        return unit, row_units, speeds

    def _guess(self, index: int, found: Label) -> tuple[Unit, str]:
        """The evidence is the whole table's, and so is weighed once for all of a wide one."""
        if self._guessed is None:
            self._guessed = guess_unit(
                self._table, index, found, None, self._nearby, self._provider
            )
        return self._guessed

    def _beside_bare_rows(self, speeds: Speeds) -> Bools:
        """The rows of each station that has a speed without a unit."""
        if self._station is None or speeds.units is None:
            return np.ones(len(speeds.values), bool)
        station = self._table.cells(self._station).codes
        return np.isin(station, station[(speeds.units == BARE) & (speeds.values > 0)])

    def _read(self, index: int, unit: Unit, row_units: Ints | None, signed: bool = False) -> Speeds:
        codes = declared_codes(self._table, index, "speed")
        return read_speeds(self._table, index, unit, row_units, codes, signed)

    def _directions(self, index: int, report: ReadReport) -> Floats:
        table, given = self._table, self._options.direction_unit
        title = f"{table.title(index)} {self._provider.columns.get(table.names[index], '')}"
        codes = declared_codes(table, index, "direction")
        return read_directions(table, index, title, given, codes, report)

    def _unless_flagged(self, index: int, values: Floats, report: ReadReport) -> Floats:
        bad = flagged_rows(self._table, index, self._provider, report)
        return values if bad is None else np.where(bad, np.nan, values)

    def _note_column(self, report: ReadReport, role: str, index: int, wind: WindColumns) -> None:
        if role not in report.facts:
            like = " and its like" if wind.station else ""
            report.note(role, f"column {quoted(self._table.names[index])}{like}")
