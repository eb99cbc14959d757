"""Which row names the columns of a time series, under a preamble in any language."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from streamwind.readers.files.delimited import Header, Row, cell_kind, filled_width
from streamwind.readers.names.labels import is_unit, label

# A row's first cells are enough to tell data from names; this bounds the work on a wide file.
_SEARCHED_CELLS = 40
# "Height: 58" has one value, and a long preamble has hundreds of such lines.
_FURTHER_VALUE_WEIGHT = 100
# Set by judgement, for their order: a header as wide as its data beats another, which beats none.
_RAGGED_HEADER_WEIGHT, _NO_HEADER_WEIGHT = 0.6, 0.5


def find_series_header(rows: list[Row], expected: Sequence[str] = ()) -> Header | None:
    """Data rows are those with their first date, or else number, where most values have it.

    The header is the row above one of them that spans the data and has the most known names,
    `expected` ones included. Failing that it is the nearest full row that isn't one of units.
    """
    shapes = [_shape(row) for row in rows]
    weights = Counter[tuple[str, int]]()
    for anchor, values in filter(None, shapes):
        weights[anchor] += _FURTHER_VALUE_WEIGHT * (values - 1) + 1
    if not weights:
        return None
    anchor, weight = weights.most_common(1)[0]
    data = [i for i, shape in enumerate(shapes) if shape and shape[0] == anchor]
    extent = sorted(filled_width(rows[i]) for i in data)[len(data) // 2]
    wanted = {name.casefold() for name in expected}

    @cache
    def preference(index: int) -> tuple[int, ...]:
        cells = [cell for cell in rows[index][:_SEARCHED_CELLS] if cell]
        known = len({label(cell).role for cell in cells} - {None, "other"})
        known += 2 * sum(cell.casefold() in wanted for cell in cells)
        spans, units = filled_width(rows[index]) >= extent, any(map(is_unit, cells))
        below = next(i for i in data if i > index)
        return spans, known > 1 or not units, known, min(len(cells), extent - 1), -below, index

    others = [
        i
        for i, shape in enumerate(shapes[: data[-1]])
        if len(rows[i]) > 1 and not (shape and (shape[0] == anchor or shape[0][0] == "date"))
    ]
    if not others or ((best := max(others, key=preference)) > data[0] and preference(best)[2] < 2):
        others = [i for i in others if i < data[0]]
        best = max(others, key=preference, default=-1)
    if best < 0 or not _could_name(rows[best], extent, preference(best)[2]):
        # A line about the site may begin with a number, as the data do, but is shorter.
        usual = Counter(len(rows[i]) for i in data).most_common(1)[0][0]
        first = next(i for i in data if len(rows[i]) == usual)
        return Header(None, first, weight * _NO_HEADER_WEIGHT)
    if best > data[0]:
        # Files that were joined repeat their header: begin at the first that could be one.
        best = next(
            i for i in others if preference(i)[:2] >= preference(best)[:2] and preference(i)[2] > 1
        )
    first = next(i for i in data if i > best)
    ragged = len(rows[best]) != len(rows[first])
    return Header(best, first, weight * (_RAGGED_HEADER_WEIGHT if ragged else 1))


def _could_name(row: Row, extent: int, known: int) -> bool:
    """A row of measures, or a narrow one without two known names, is part of the preamble."""
    measures = sum("." in cell and cell_kind(cell) == "number" for cell in row)
    wide = len(row) >= extent and 2 * filled_width(row) >= extent
    return (known > 1 or wide) and (3 * measures < len(row) or len(row) == extent)


def _shape(row: Row) -> tuple[tuple[str, int], int] | None:
    """Where a row's first date or else number is, and how many values it has."""
    kinds = [cell_kind(cell) for cell in row[:_SEARCHED_CELLS]]
    for kind in ("date", "number") if len(row) > 1 else ():
        if kind in kinds:
            return (kind, kinds.index(kind)), sum(map(bool, kinds))
    return None
