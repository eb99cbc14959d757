"""Finding the separator, and the header under a preamble, in any language."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import pyarrow as pa
import pyarrow.compute as pc

from streamwind.readers.cells import NUMBER
from streamwind.readers.labels import is_unit, label
from streamwind.readers.report import NoWindError
from streamwind.readers.rows import SEPARATORS, Rows, split_cells
from streamwind.readers.stamps import DATE
from streamwind.readers.table import Table

SEARCHED_LINES = 1000
_SEARCHED_WIDTH, _SEARCHED_CHARACTERS, _PREAMBLE_WIDTH = 20_000, 1_000_000, 400
_SEARCHED_CELLS, _MOST_COLUMNS, _MOST_SUBTITLES, _MOST_FOOTNOTES = 40, 20_000, 3, 5
_DATE, _NUMBER = re.compile(rf"{DATE}(\D.*)?|(19|20)\d{{6}}(\d\d)*(\D.*)?"), re.compile(NUMBER)

# A score this high takes a thousand values, which no wrong separator finds by chance.
_CLEAR = 100_000

Row = list[str]


@dataclass(frozen=True)
class Header:
    """Indices of rows. `row` is None if the columns have no names; `score` ranks separators."""

    row: int | None
    first_data: int
    score: float


HeaderFinder = Callable[[list[Row]], Header | None]


def text_table(lines: pa.Array, find: HeaderFinder) -> Table:
    """The table under the separator that reads the top of the file best."""
    top = pc.utf8_slice_codeunits(lines[:SEARCHED_LINES], 0, _SEARCHED_WIDTH)
    top = top[: int((pc.utf8_length(top).to_numpy().cumsum() <= _SEARCHED_CHARACTERS).sum())]
    scores: dict[str, tuple[float, Header]] = {}
    for separator in SEPARATORS:
        if separator == "  " and any(score > _CLEAR for score, _ in scores.values()):
            break
        if pc.any(pc.match_substring(top, separator)).as_py() and (
            header := find(split_cells(top, separator).head(SEARCHED_LINES))
        ):
            # Spaces also part a date from its time, and so find more than is there.
            scores[separator] = header.score * (0.4 if separator.startswith(" ") else 1), header
    if not scores:
        raise NoWindError(f"no table of data was found in its first {SEARCHED_LINES:,} lines")
    separator = max(scores, key=lambda separator: scores[separator][0])
    kind = f"text separated by {SEPARATORS[separator]}"
    rows, header = split_cells(lines, separator), scores[separator][1]
    # Between spaces an empty cell leaves no trace, so a short row's cells may have moved.
    table = grid_table(kind, rows, header, padded=not separator.startswith(" "))
    above = top[: rows.lines[header.first_data if header.row is None else header.row] - 1]
    return replace(table, preamble=_preamble(above.to_pylist(), rows))


def grid_table(kind: str, rows: Rows, header: Header, padded: bool = True) -> Table:
    top = rows.head(header.first_data + 1)
    if len(top[header.row or 0]) > _MOST_COLUMNS:
        raise NoWindError(f"it has more than {_MOST_COLUMNS:,} columns")
    if header.row is None:
        names = [f"column {i + 1}" for i in range(len(top[-1]))]
        return rows.table(f"{kind}, with no header", names, header.first_data, padded)

    names = [" ".join(name.split("\n")) for name in top[header.row]]
    names[0] = names[0].lstrip("#% ")
    start, subtitles = header.row + 1, dict[int, list[str]]()
    for row in top[start : header.first_data][:_MOST_SUBTITLES]:
        if any(map(_kind, row)):
            break
        start += 1
        for index, cell in enumerate(row):
            subtitles.setdefault(index, []).append(cell)
    table = rows.table(f"{kind}, header on line {rows.lines[header.row]}", names, start, padded)
    preamble = _preamble(["\t".join(row) for row in top[: header.row]], rows)
    return replace(table, preamble=preamble, subtitles=subtitles)


def _preamble(above: list[str], rows: Rows) -> str:
    """Sentences under a table say the same kind of thing as those above it."""
    last = rows.cells[-_MOST_FOOTNOTES:].to_pylist()
    below = [row[0] for row in last if _extent(row) == 1 and " " in row[0] and not _kind(row[0])]
    return "\n".join(line[:_PREAMBLE_WIDTH].rstrip() for line in above + below)


def find_series_header(rows: list[Row], expected: Sequence[str] = ()) -> Header | None:
    """Data rows are those with their first date, or else number, where most values have it.

    The header is the row above one of them that spans the data and has the most known names,
    `expected` ones included. Failing that it is the nearest full row that isn't one of units.
    """
    shapes = [_shape(row) for row in rows]
    weights = Counter[tuple[str, int]]()
    for anchor, values in filter(None, shapes):
        # "Height: 58" has one value, and a long preamble has hundreds of such lines.
        weights[anchor] += 100 * (values - 1) + 1
    if not weights:
        return None
    anchor, weight = weights.most_common(1)[0]
    data = [i for i, shape in enumerate(shapes) if shape and shape[0] == anchor]
    extent = sorted(_extent(rows[i]) for i in data)[len(data) // 2]
    wanted = {name.casefold() for name in expected}

    @cache
    def merit(index: int) -> tuple[int, ...]:
        cells = [cell for cell in rows[index][:_SEARCHED_CELLS] if cell]
        known = len({label(cell).role for cell in cells} - {None, "other"})
        known += 2 * sum(cell.casefold() in wanted for cell in cells)
        spans, units = _extent(rows[index]) >= extent, any(map(is_unit, cells))
        below = next(i for i in data if i > index)
        return spans, known > 1 or not units, known, min(len(cells), extent - 1), -below, index

    others = [
        i
        for i, shape in enumerate(shapes[: data[-1]])
        if len(rows[i]) > 1 and not (shape and (shape[0] == anchor or shape[0][0] == "date"))
    ]
    if not others or ((best := max(others, key=merit)) > data[0] and merit(best)[2] < 2):
        others = [i for i in others if i < data[0]]
        if not others:
            return Header(None, data[0], weight / 2)
        best = max(others, key=merit)
    if best > data[0]:
        # Files that were joined repeat their header: begin at the first that could be one.
        best = next(i for i in others if merit(i)[:2] >= merit(best)[:2] and merit(i)[2] > 1)
    first = next(i for i in data if i > best)
    return Header(best, first, weight * (1 if len(rows[best]) == len(rows[first]) else 0.6))


def _shape(row: Row) -> tuple[tuple[str, int], int] | None:
    """Where a row's first date or else number is, and how many values it has."""
    kinds = [_kind(cell) for cell in row[:_SEARCHED_CELLS]]
    for kind in ("date", "number") if len(row) > 1 else ():
        if kind in kinds:
            return (kind, kinds.index(kind)), sum(map(bool, kinds))
    return None


@lru_cache(4096)
def _kind(cell: str) -> str | None:
    cell = cell.strip("'=\"").lower()
    if len(cell) > 60:
        return None
    return "date" if _DATE.fullmatch(cell) else "number" if _NUMBER.fullmatch(cell) else None


def _extent(row: Row) -> int:
    return max((i + 1 for i, cell in enumerate(row) if cell), default=0)
