"""What every kind of file is read into: named columns of text, and where each row came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from streamwind.arrays import Ints
from streamwind.errors import InputError
from streamwind.readers.diagnostics import NoWindError, quoted
from streamwind.readers.files.cells import Cells

# Enough to tell a column's kind by a majority, at a cost that doesn't grow with the file.
SAMPLE_ROWS = 300

# Each is about 2 GB: at 8 bytes for a typed cell, and some 60 for one that is a Python object.
MOST_CELLS, MOST_UNTYPED_CELLS = 200_000_000, 30_000_000


@dataclass(frozen=True)
class Table:
    """`column` is lazy, because most of a wide file is never looked at.

    `subtitles` hold what stands under a column's name, such as its unit, and `above` the last rows
    over the names. `broken` holds the line numbers of rows that didn't fit the header, by reason.
    """

    kind: str
    names: list[str]
    column: Callable[[int], pa.Array]
    lines: Ints
    preamble: str = ""
    subtitles: Mapping[int, list[str]] = field(default_factory=dict)
    broken: Mapping[str, Ints] = field(default_factory=dict)
    above: Sequence[Sequence[str]] = ()
    _read: dict[int, Cells] = field(default_factory=dict, init=False, repr=False)

    def cells(self, index: int) -> Cells:
        if index not in self._read:
            self._read[index] = Cells.of(self.column(index))
        return self._read[index]

    def sample(self, index: int) -> Cells:
        """Rows from all through a column, enough to tell what it holds."""
        cells = self.cells(index)
        codes = cells.codes[:: len(self.lines) // SAMPLE_ROWS | 1]
        return Cells.of(cells.texts.take(codes))

    def opening(self, index: int) -> Cells:
        """A column's first rows, at no cost for the rest of it."""
        return Cells.of(self.column(index)[:SAMPLE_ROWS].cast(pa.large_string()))

    def title(self, index: int) -> str:
        """A column's name and what stands under it."""
        return " ".join([self.names[index], *self.subtitles.get(index, ())])

    def with_columns(self, columns: Mapping[str, pa.Array]) -> "Table":
        added, count = list(columns.values()), len(self.names)
        return replace(
            self,
            names=[*self.names, *columns],
            column=lambda i: self.column(i) if i < count else added[i - count],
        )

    def find(self, name: str) -> list[int]:
        """The columns of this name; or else but for case and spaces; or else of this number."""
        for form in (str.strip, lambda text: "".join(text.casefold().split())):
            if found := [i for i, known in enumerate(self.names) if form(known) == form(name)]:
                return found
        numbers = [str(i + 1) for i in range(len(self.names))]
        return [numbers.index(name)] if name in numbers else []

    def index(self, name: str, option: str, absent: type[InputError] = InputError) -> int:
        """The one column that an option names. Its unit, in brackets, may be left out."""
        found = self.find(name) or [
            i
            for i, known in enumerate(self.names)
            if known.casefold().replace("[", "(").split("(")[0].strip() == name.casefold()
        ]
        if len(found) > 1:
            numbers = ", ".join(str(i + 1) for i in found)
            raise InputError(f"columns {numbers} are all {quoted(name)}; give {option} a number")
        if not found:
            raise absent(f"{option}: no column {quoted(name)} among {quoted(*self.names)}")
        return found[0]


def limit_cells(count: int, most: int) -> None:
    if count > most:
        raise InputError(f"it has more than {most:,} cells; keep only the wind's columns")


def table_of(kind: str, columns: Mapping[str, pa.Array], lines: Ints) -> Table:
    return Table(kind, list(columns), list(columns.values()).__getitem__, lines)


def frame_table(kind: str, frame: pd.DataFrame) -> Table:
    """Typed values go through their text, so that one set of rules reads them all."""
    if isinstance(frame.index, pd.DatetimeIndex | pd.MultiIndex) or frame.index.name:
        frame = frame.reset_index(allow_duplicates=True)
    if frame.empty:
        raise NoWindError("it has no rows")
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    lines = np.arange(1, len(frame) + 1)
    return Table(kind, [n.strip() for n in names], lambda i: _as_text(frame.iloc[:, i]), lines)


def _as_text(values: pd.Series) -> pa.Array:
    codes, distinct = pd.factorize(values.astype(str) if _nested(values) else values)
    if isinstance(distinct, pd.DatetimeIndex):
        times = (distinct + pd.Timedelta("500ms")).to_numpy("datetime64[s]")
        texts = np.datetime_as_string(times, timezone="UTC" if distinct.tz else "naive").tolist()
    else:
        texts = [text_of(value) for value in distinct.array]
    return pa.array(texts, pa.large_string()).take(pa.array(codes, mask=codes < 0))


def _nested(values: pd.Series) -> bool:
    return values.dtype == object and not all(map(pd.api.types.is_hashable, values))


def text_of(value: object) -> str:
    """A typed cell as a CSV would hold it. Station 260 stays 260 in a column of floats."""
    if value is None:
        return ""
    text = str(value).encode(errors="replace").decode()
    return text.removesuffix(".0") if isinstance(value, float | np.floating) else text
