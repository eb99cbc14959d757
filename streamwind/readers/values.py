"""From cells to metres per second and degrees."""

import re
from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.errors import InputError
from streamwind.network.units import (
    METRES_PER_SECOND,
    Unit,
    clean_direction,
    clean_speed,
    find_unit,
    parse_unit,
)
from streamwind.readers import preamble
from streamwind.readers.cells import Cells
from streamwind.readers.labels import Label, label
from streamwind.readers.report import NoWindError, quoted
from streamwind.readers.table import Table

ASSUMED = "assumed; --unit sets another"
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "Z": "S", "-": "", " ": ""}
_CYRILLIC = str.maketrans("СЮВЗ", "NSEW")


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


def unit_of(
    table: Table, index: int, found: Label, given: str | None, nearby: set[Unit]
) -> tuple[Unit, str]:
    """A speed column's unit, and who says so. `nearby` are the units of the file's gusts."""
    name, option = table.names[index], parse_unit(given) if given else None
    if found.odd_unit:
        if option and not re.search("(?i)bft|beaufort", found.odd_unit):
            return option, "--unit"
        raise InputError(
            f"{quoted(name)} is in an unknown unit, {quoted(found.odd_unit)}; if that stands for "
            "m/s, 0.1 m/s, kn, km/h or mph, say which with --unit"
        )
    stated, source = found.unit, "by the column's name"
    if not stated:
        mentioned, sure = preamble.units_of(table.preamble, name)
        if sure and len(mentioned) == 1:
            stated, source = next(iter(mentioned)), "by the preamble"
    if stated:
        return stated, source + ", not by --unit" * (option not in (None, stated))
    if option:
        return option, "--unit"
    if others := (mentioned | nearby) - {METRES_PER_SECOND}:
        names = " and ".join(sorted(unit.name for unit in others))
        raise InputError(f"{quoted(name)} has no unit, but the file mentions {names}; give --unit")
    return METRES_PER_SECOND, ASSUMED


def read_speeds(table: Table, index: int, unit: Unit, unit_column: int | None = None) -> Speeds:
    """A unit after the number, or in the row's `unit_column`, beats the column's."""
    cells = table.cells(index)
    numbers, suffixes = cells.quantities()
    numbers = np.where(cells.matching(r"(?i)calme?|calma"), 0.0, numbers)
    own = [find_unit(text[:40]) if text else unit for text in suffixes.texts[:50].to_pylist()]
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
    for code in np.flatnonzero(not_numbers & ~cells.matching(r"[-\d].*|.?"))[:50]:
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


def read_directions(table: Table, index: int) -> Floats:
    """Degrees, tens of degrees, radians or points of the compass."""
    cells = table.cells(index)
    degrees = cells.sub(r"\s*(°|º|deg\w*)$", "").numbers()
    title = " ".join([table.names[index], *table.subtitles.get(index, ())]).lower()
    if re.search(r"10'?s (of )?deg|tens of deg", title):
        degrees = degrees * 10
    elif re.search(r"(?<![a-z])rad(ians?)?(?![a-z])", title):
        degrees = np.where(abs(degrees) < 6.2832, np.degrees(degrees) % 360, np.nan)
    named = np.flatnonzero(cells.matching(r"\pL[\pL -]{0,20}"))
    degrees[named] = _compass(cells.texts.take(named).to_pylist())
    return clean_direction(degrees)[cells.codes]


def _compass(texts: list[str]) -> list[float]:
    """O is east beside W, as in German, and west beside E, as in French; alone it is unknown."""
    points = [
        re.sub("|".join(_WORDS), lambda word: _WORDS[word[0]], text.upper()).translate(_CYRILLIC)
        for text in texts
    ]
    letters = set("".join(point for point in points if re.fullmatch("[NSEWO]{1,3}", point)))
    meaning = {"W": "E", "E": "W"}.get("".join(letters & {"E", "W"}), "O")
    degrees = {point: 22.5 * step for step, point in enumerate(_POINTS.split())}
    return [degrees.get(point.replace("O", meaning), np.nan) for point in points]
