"""From cells to metres per second."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats, Ints
from streamwind.errors import InputError
from streamwind.network.units import UNITS, Unit, clean_speed, find_unit
from streamwind.readers.diagnostics import NoWindError, quoted
from streamwind.readers.files.cells import Cells
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import label

BARE, _UNKNOWN = -1, -2
_CALM = r"(?i)calm[eao]?|windstill\w*|stille?|lugnt|tyyn\w*|cisza|штиль|静穏|静风"
# Distinct texts that are examined one by one in Python; a bound on the work in a garbled column.
_MOST_EXAMINED = 50


@dataclass(frozen=True)
class Speeds:
    """For each row: m/s or NaN; whether it is a number at all; whether it is a garbled one.

    `numbers` are those of the distinct texts. If any row names its own unit, `units` has each
    row's place in UNITS, or BARE.
    """

    cells: Cells
    numbers: Floats
    values: Floats
    numeric: Bools
    garbled: Bools
    units: Ints | None

    def require_some(self, table: Table, index: int) -> None:
        filled = ~self.cells.matching("")[self.cells.codes]
        if filled.any() and not self.numeric.any():
            row = int(filled.argmax())
            raise NoWindError(
                f"{quoted(table.names[index])} holds no speeds: line {table.lines[row]} has "
                f"{quoted(self.cells.at(row))}; if another column does, give --speed-column"
            )


def read_speeds(
    table: Table,
    index: int,
    unit: Unit,
    row_units: Ints | None = None,
    codes: Collection[float] = (),
    signed: bool = False,
) -> Speeds:
    """A unit after the number, or in `row_units`, beats the column's. `codes` mean missing."""
    cells = table.cells(index)
    numbers, suffixes = cells.quantities()
    numbers = np.where(cells.matching(_CALM), 0.0, numbers)
    own = np.full(len(suffixes.texts), _UNKNOWN, np.int8)
    own[:_MOST_EXAMINED] = list(map(_place, suffixes.texts[:_MOST_EXAMINED].to_pylist()))
    own = own[suffixes.codes]
    numeric = ~np.isnan(numbers) & (own != _UNKNOWN)
    garbled = cells.matching(r".*\d.*") & ~numeric
    _refuse_second_header(table, index, cells, ~numeric)
    numbers = np.where(numeric & ~np.isin(numbers, list(codes)), numbers, np.nan)

    def converted(unit: Unit) -> Floats:
        if not signed:
            return clean_speed(numbers, unit)
        return np.copysign(clean_speed(abs(numbers), unit), numbers)

    values, units = converted(unit)[cells.codes], None
    if row_units is not None or (own[numeric] != BARE).any():
        units = np.where(numeric, own, BARE)[cells.codes]
        if row_units is not None:
            units = np.where((row_units == BARE) | ~numeric[cells.codes], units, row_units)
        for place in np.unique(units[units != BARE]):
            values[units == place] = converted(UNITS[place])[cells.codes[units == place]]
    return Speeds(cells, numbers, values, numeric[cells.codes], garbled[cells.codes], units)


def units_in_column(
    table: Table, index: int, speed: int, codes: Mapping[str, str], otherwise_known: bool
) -> Ints:
    """Each row's place in UNITS, or BARE. `codes` are a provider's own names for units.

    If the unit is `otherwise_known`, a column that spells none at all is passed over.
    """
    cells, speeds = table.cells(index), table.cells(speed)
    texts = cells.sub(r"\.0$", "").texts[:_MOST_EXAMINED].to_pylist()
    places = np.full(len(cells.texts), _UNKNOWN, np.int8)
    places[: len(texts)] = [_place(codes.get(text, text)) for text in texts]
    spelt = any(map(find_unit, texts))
    unknown = (places == _UNKNOWN)[cells.codes] & speeds.matching(r".*\d.*")[speeds.codes]
    if unknown.any() and (spelt or not otherwise_known):
        row = int(unknown.argmax())
        known = ", ".join(unit.name for unit in UNITS)
        advice = f"use one of {known}" if spelt else "say what it stands for with --unit"
        raise InputError(
            f"line {table.lines[row]}: unknown unit of speed {quoted(cells.at(row))} "
            f"in {quoted(table.names[index])}; {advice}"
        )
    return np.maximum(places, BARE)[cells.codes]


def _place(text: str) -> int:
    if unit := find_unit(text[:40]):
        return UNITS.index(unit)
    return _UNKNOWN if text else BARE


def _refuse_second_header(table: Table, index: int, cells: Cells, not_numbers: Bools) -> None:
    """Files that were joined may differ in their unit, or in the order of their columns."""
    own = {text.casefold() for text in (table.names[index], *table.subtitles.get(index, ()))}
    for code in np.flatnonzero(not_numbers & ~cells.matching(r"[-\d].*|.?"))[:_MOST_EXAMINED]:
        text = cells.texts[code].as_py()
        named = label(text).role in ("speed", "direction", "gust", "station") or find_unit(
            text[:40]
        )
        rows = cells.codes == code
        if named and text.casefold() not in own and not_numbers[cells.codes].mean() < 0.5:
            raise InputError(
                f"line {table.lines[rows.argmax()]} is another header, with {quoted(text)} in the "
                f"place of {quoted(table.names[index])}; make it a file of its own"
            )
