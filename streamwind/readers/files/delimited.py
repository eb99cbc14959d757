"""Finding the separator of a text, and parting its preamble and header from its data."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc

from streamwind.readers.diagnostics import NoWindError
from streamwind.readers.files.cells import NUMBER
from streamwind.readers.files.grid import (
    SEPARATORS,
    EvenBlock,
    Grid,
    split_blocks,
    split_cells,
    stack_grids,
)
from streamwind.readers.files.syntax import DATE
from streamwind.readers.files.table import Table

# The longest preambles, those of NRG's loggers, run to some hundreds of lines.
SEARCHED_LINES = 1000
# Bounds on the work that a file of very long lines can cause; real headers are far within them.
_SEARCHED_WIDTH, _SEARCHED_CHARACTERS, _PREAMBLE_WIDTH = 20_000, 1_000_000, 400
_MOST_COLUMNS, _LONGEST_VALUE = 20_000, 60
# TOA5 has two rows under its names, units and statistics. Footnotes are a few lines at most.
_MOST_SUBTITLES, _MOST_FOOTNOTES = 3, 5
_DATE, _NUMBER = re.compile(rf"{DATE}(\D.*)?|(19|20)\d{{6}}(\d\d)*(\D.*)?"), re.compile(NUMBER)

# A score this high takes a thousand values, which no wrong separator finds by chance.
_CLEAR = 100_000
# Spaces also part a date from its time, and so find up to twice the values that are there.
_SPACES_WEIGHT = 0.4

Row = list[str]


@dataclass(frozen=True)
class Header:
    """Indices of rows. `row` is None if the columns have no names; `score` ranks separators."""

    row: int | None
    first_data: int
    score: float


HeaderFinder = Callable[[list[Row]], Header | None]


def text_table(lines: pa.Array, find: HeaderFinder, more: Iterable[str] = ()) -> Table:
    """The table under the separator that reads the top best. `more` are further `line_blocks`."""
    top = pc.utf8_slice_codeunits(lines[:SEARCHED_LINES], 0, _SEARCHED_WIDTH)
    top = top[: int((pc.utf8_length(top).to_numpy().cumsum() <= _SEARCHED_CHARACTERS).sum())]
    scores: dict[str, tuple[float, Header]] = {}
    for separator in SEPARATORS:
        if separator == "  " and any(score > _CLEAR for score, _ in scores.values()):
            break
        if pc.any(pc.match_substring(top, separator)).as_py() and (
            header := find(split_cells(top, separator).head(SEARCHED_LINES))
        ):
            weight = _SPACES_WEIGHT if separator.startswith(" ") else 1
            scores[separator] = header.score * weight, header
    if not scores:
        raise NoWindError(f"no table of data was found in its first {SEARCHED_LINES:,} lines")
    separator = max(scores, key=lambda separator: scores[separator][0])
    kind = f"text separated by {SEPARATORS[separator]}"
    rows, header = split_cells(lines, separator), scores[separator][1]
    width = len(rows.cells[header.first_data if header.row is None else header.row])
    grids = split_blocks(more, separator, width, len(lines) - 1)
    above = top[: rows.lines[header.first_data if header.row is None else header.row] - 1]
    # Between spaces an empty cell leaves no trace, so a short row's cells may have moved.
    return grid_table(kind, rows, header, not separator.startswith(" "), grids, above.to_pylist())


def grid_table(
    kind: str,
    rows: Grid,
    header: Header,
    padded: bool = True,
    more: Iterable[Grid | EvenBlock] = (),
    preamble: list[str] | None = None,
) -> Table:
    """`rows` hold the header, and `more` follow them. `preamble` is the text above it."""
    top = rows.head(header.first_data + 1)
    if len(top[header.row or 0]) > _MOST_COLUMNS:
        raise NoWindError(f"it has more than {_MOST_COLUMNS:,} columns")
    start, subtitles, above = header.first_data, dict[int, list[str]](), []
    if header.row is None:
        kind, names = f"{kind}, with no header", [f"column {i + 1}" for i in range(len(top[-1]))]
    else:
        kind = f"{kind}, header on line {rows.lines[header.row]}"
        names = [" ".join(name.split("\n")) for name in top[header.row]]
        names[0] = names[0].lstrip("#% ")
        start, above = header.row + 1, top[max(0, header.row - _MOST_SUBTITLES) : header.row]
        for row in top[start : header.first_data][:_MOST_SUBTITLES]:
            if any(map(cell_kind, row)):
                break
            start += 1
            for index, cell in enumerate(row):
                subtitles.setdefault(index, []).append(cell)
    if preamble is None:
        preamble = ["\t".join(row) for row in top[: start if header.row is None else header.row]]
    last: list[Row] = []

    def grids() -> Iterator[Grid | EvenBlock]:
        for grid in chain([rows.below(start)], more):
            if isinstance(grid, Grid):
                last.extend(grid.cells[-_MOST_FOOTNOTES:].to_pylist())
            yield grid

    table = stack_grids(kind, names, grids(), padded)
    # Sentences under a table say the same kind of thing as those above it.
    footnotes = [
        row[0]
        for row in last[-_MOST_FOOTNOTES:]
        if filled_width(row) == 1 and " " in row[0] and not cell_kind(row[0])
    ]
    text = "\n".join(line[:_PREAMBLE_WIDTH].rstrip() for line in preamble + footnotes)
    return replace(table, preamble=text, subtitles=subtitles, above=above)


@lru_cache(4096)
def cell_kind(cell: str) -> str | None:
    cell = cell.strip("'=\"").lower()
    if len(cell) > _LONGEST_VALUE:
        return None
    return "date" if _DATE.fullmatch(cell) else "number" if _NUMBER.fullmatch(cell) else None


def filled_width(row: Row) -> int:
    return max((i + 1 for i, cell in enumerate(row) if cell), default=0)
