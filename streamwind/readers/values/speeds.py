"""From cells to metres per second."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.errors import InputError
from streamwind.network.units import (
    Unit,
    clean_speed,
    find_unit,
    parse_unit,
)
from streamwind.readers.columns.labels import label
from streamwind.readers.diagnostics import NoWindError, quoted
from streamwind.readers.files.cells import Cells
from streamwind.readers.files.table import Table

# Distinct texts that are examined one by one in Python; a bound on the work in a garbled column.
_MOST_EXAMINED = 50


@dataclass(frozen=True)
class Speeds:
    """For each row: m/s or NaN; whether it is a number at all; whether it is a garbled one."""

    cells: Cells
    values: Floats
    numeric: Bools
    garbled: Bools
    own_units: list[str]

    def require_some(self, table: Table, index: int) -> None:
        filled = ~self.cells.matching("")[self.cells.codes]
        if filled.any() and not self.numeric.any():
            row = int(filled.argmax())
            raise NoWindError(
                f"{quoted(table.names[index])} holds no speeds: line {table.lines[row]} has "
                f"{quoted(self.cells.at(row))}; if another column does, give --speed-column"
            )


def read_speeds(table: Table, index: int, unit: Unit, unit_column: int | None = None) -> Speeds:
    """A unit after the number, or in the row's `unit_column`, beats the column's."""
    cells = table.cells(index)
    numbers, suffixes = cells.quantities()
    numbers = np.where(cells.matching(r"(?i)calme?|calma"), 0.0, numbers)
    own = [
        find_unit(text[:40]) if text else unit
        for text in suffixes.texts[:_MOST_EXAMINED].to_pylist()
    ]
    known = np.isin(suffixes.codes, [code for code, each in enumerate(own) if each])
    garbled = cells.matching(r".*\d.*") & (np.isnan(numbers) | ~known)
    numeric = ~np.isnan(numbers) & known
    _refuse_second_header(table, index, cells, ~numeric)

    values = np.full(len(numbers), np.nan)
    for code, each in enumerate(own):
        if each:
            values[suffixes.codes == code] = clean_speed(numbers[suffixes.codes == code], each)
    values, used = values[cells.codes], {each.name for each in own if each and each != unit}
    if unit_column is not None:
        units = table.cells(unit_column)
        for code in np.unique(units.codes[numeric[cells.codes]]):
            rows = (units.codes == code) & numeric[cells.codes]
            if text := units.texts[code].as_py():
                try:
                    each = parse_unit(text)
                except InputError as error:
                    raise InputError(f"line {table.lines[rows.argmax()]}: {error}") from None
                values[rows] = clean_speed(numbers[cells.codes[rows]], each)
                used.add(each.name)
    return Speeds(cells, values, numeric[cells.codes], garbled[cells.codes], sorted(used))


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
