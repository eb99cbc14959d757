"""Headers of two lines, in which neither line alone tells the columns apart."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from streamwind.readers.diagnostics import ReadReport
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import is_unit, label

_WIND = ("speed", "direction", "gust")


def join_header_lines(table: Table, report: ReadReport) -> Table:
    """Where the wind's names repeat, put before each the cell above it, such as its station."""
    below = [any(table.subtitles.get(i, ())) for i in range(len(table.names))]
    spread = _spread(table.names)
    names = [
        wide if has_subtitle and label(wide).role in _WIND else name
        for name, wide, has_subtitle in zip(table.names, spread, below, strict=True)
    ]
    if names != table.names:
        table = replace(table, names=names)
    titles = Counter(table.title(i) for i in range(len(names)))
    repeated = [i for i in range(len(names)) if titles[table.title(i)] > 1]
    for row in reversed(table.above):
        if sum(map(bool, row)) < 2 or len(row) > len(names) + 1:
            continue
        above = _spread([*row, *[""] * len(names)])
        joined = [f"({above[i]})" if is_unit(above[i]) else above[i] for i in range(len(names))]
        joined = [
            f"{joined[i]} {name}".strip() if i in repeated or label(name).role in _WIND else name
            for i, name in enumerate(names)
        ]
        speeds = [i for i in repeated if "speed" in (label(names[i]).role, label(joined[i]).role)]
        if speeds and len({(joined[i], table.title(i)) for i in speeds}) == len(speeds):
            report.note("format", "names joined with the line above them")
            return replace(table, names=joined)
    return table


def _spread(row: Sequence[str]) -> list[str]:
    """A merged cell is saved in the first of its columns."""
    cells: list[str] = []
    for cell in row:
        cells.append(cell or (cells[-1] if cells else ""))
    return cells
