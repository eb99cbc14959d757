"""From cells to the direction that the wind comes from, in degrees."""

import re
from collections.abc import Collection

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.network.units import DIRECTION_UNITS, clean_direction
from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.names.compass_points import compass_degrees
from streamwind.readers.names.labels import label

_STATED = {
    "tens": r"10'?s (of )?deg|\btens\b|[(\[]10 ?(deg\w*|°|grad\w*)[)\]]|(deg\w*|°) ?[/x×] ?10\b"
    r"|d[ei][ck]a-?(grad|deg)|dizaines|de[cz]enas|decine|zehner|36[- ]?(points?|teil|方位)",
    "32nds": r"32[- ]?(points?|teil|方位|nds)",
    "sixteenths": r"16[- ]?(points?|pts?|teil|se[ck]t|方位|방위|ths)|sixteenths|1/16\b"
    r"|\([01] ?- ?1[56]\)",
    "eighths": r"\b8[- ]?(points?|teil|sect|sekt|方位|방위)|eighths|octants?",
    "radians": r"(?<![a-z])rad(ians?)?(?![a-z])",
}
_IN_DEGREES = r"°|(?<![a-z])(deg|grad)"
# Negative numbers that mean "no reading", even among signed directions.
_CODES = (-1, -9, -9.9, -88, -99, -99.9, -99.99)
_CODES_SHARE = 0.02  # seven times a degree's share of the circle
# By judgement: real degrees may keep to a narrow sector for some hours, but then don't fill
# all of another unit's circle. Fewer distinct values than this say nothing.
_ROWS_OF_A_DAY, _FEWEST_VALUES, _LEAST_FILLED = 24, 5, 0.75
# Beyond the calms and variable winds of any site, by judgement.
_MOST_UNREADABLE = 0.2
_NO_DIRECTION = (
    r"(?i)|\W+|m+|x+|c|n/?a|#n/a|nan|null|none|calm\w*|v(a?rb?|ar\w*)?|umlauf\w*|.*штиль.*|静[穏风]"
    r"|-?(99+|888+|990|777+)([.,]\d+)?"
)
# Distinct words that are looked up; a bound on the work in a garbled column.
_MOST_WORDS = 200


def read_directions(
    table: Table,
    index: int,
    title: str,
    given: str | None,
    codes: Collection[float],
    report: ReadReport,
) -> Floats:
    """`title` is all that is said of the column, `given` the user's unit, and `codes` missing."""
    cells, name = table.cells(index), quoted(table.names[index])
    counts = np.bincount(cells.codes, minlength=len(cells.texts))
    numbers = cells.sub(r"\s*(°|º|deg\w*)\s*T?$", "").numbers()
    numbers[(declared := np.isin(numbers, list(codes)))] = np.nan

    unit = _stated_unit(table, index, title, numbers, counts) or given
    if unit is None and (likely := _likely_unit(numbers, counts)):
        unit, sure = likely
        if sure and not re.search(_IN_DEGREES, title.lower()):
            report.warn(f"{name} is taken to be in {unit}; --direction-unit degrees says it is not")
        else:
            report.warn(f"{name} is taken to be in degrees; --direction-unit {unit} would fit too")
            unit = None
    if unit not in (None, "degrees"):
        report.note("direction", f"in {unit}")
    degrees = _degrees(numbers, unit or "degrees")
    if _is_signed(degrees):
        # Whole degrees pass through −99 too, but no more often than through its neighbours.
        code = (np.trunc(degrees) == -99) & (counts >= _CODES_SHARE * counts.sum())
        degrees = np.where((degrees >= -180) & (degrees < 0) & ~code, degrees + 360, degrees)
        report.assume("direction", "negative angles are counted back from north")
    elif len(np.unique(degrees[(degrees > 360) & (degrees <= 540)])) >= _FEWEST_VALUES:
        degrees = np.where((degrees > 360) & (degrees <= 540), degrees - 360, degrees)
        report.assume("direction", "angles up to 540° are counted on past north")

    named = np.flatnonzero(cells.matching(r"\pL[\pL\pM ,./-]{0,50}"))[:_MOST_WORDS]
    header = " ".join([*table.names, table.preamble[:1000]])
    degrees[named] = compass_degrees(cells.texts.take(named).to_pylist(), header)
    degrees = clean_direction(degrees)
    lost = np.isnan(degrees) & ~cells.matching(_NO_DIRECTION) & ~declared & (numbers != 0)
    if counts[lost].sum() > _MOST_UNREADABLE * counts[~cells.matching("")].sum():
        example = quoted(cells.texts[int((counts * lost).argmax())].as_py())
        report.warn(
            f"{counts[lost].sum():,} directions in {name} are unreadable, such as {example}"
        )
    return degrees[cells.codes]


def _stated_unit(table: Table, index: int, title: str, numbers: Floats, counts: Ints) -> str | None:
    """By the title, or by a line about the direction, unless the values have outgrown that."""
    own = re.compile(rf"(?i)\W*{re.escape(table.names[index])}\b")
    lines = table.preamble.splitlines()
    about = [line for line in lines if own.match(line) or label(line).role == "direction"]
    for text in (title, *about):
        for unit, pattern in _STATED.items():
            beyond = (numbers > DIRECTION_UNITS[unit] + 0.01) & (numbers <= 360) & (numbers != 99)
            if re.search(pattern, text.lower()) and 2 * counts[beyond].sum() < counts.sum():
                return unit
    return None


def _likely_unit(numbers: Floats, counts: Ints) -> tuple[str, bool] | None:
    """The unit whose circle just holds all values, and whether they fill it."""
    real = (abs(numbers) <= 360) & ~np.isin(numbers, (*_CODES, 88, 99, 99.9))
    values = numbers[real]
    if len(values) < _FEWEST_VALUES:
        return None
    whole = (values == values.round()).all() and values.min() >= 0
    for unit in ("eighths", "sixteenths", "tens") if whole else ("radians",):
        turn = DIRECTION_UNITS[unit]
        if abs(values).max() <= turn + 0.01:
            filled = np.ptp(values) >= _LEAST_FILLED * turn
            return unit, bool(filled and counts[real].sum() >= _ROWS_OF_A_DAY)
    return None


def _degrees(numbers: Floats, unit: str) -> Floats:
    turn = DIRECTION_UNITS[unit]
    if unit == "radians":
        return np.where(abs(numbers) < turn + 0.01, np.degrees(numbers) % 360, np.nan)
    if unit == "degrees":
        return numbers.copy()
    # Where the full turn is north, 0 is a calm.
    calm = (numbers == 0) & (numbers == turn).any()
    return np.where(calm | (numbers < 0), np.nan, numbers * (360 / turn))


def _is_signed(degrees: Floats) -> bool:
    """Whether angles run from −180° to 180°. One negative value among others is a code."""
    negative = (degrees >= -180) & (degrees < 0) & ~np.isin(degrees, _CODES)
    beyond = ((degrees > 180) & (degrees <= 360)).any()
    return bool(negative.sum() >= (_FEWEST_VALUES if beyond else 1))
