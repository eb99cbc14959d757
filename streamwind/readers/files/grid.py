"""Text cut into rows of cells, which keep their line numbers however ragged they are."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from streamwind.arrays import Ints
from streamwind.readers.files.table import Table

SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    "  ": "runs of spaces",
    " ": "spaces",
}
# A quoted cell may hold line breaks, but a stray quote must not swallow the file.
_MOST_LINES_IN_A_ROW = 8
_ROWS = pa.list_(pa.large_string())
# Rows held as Python lists before Arrow takes them, which bounds the memory.
_BATCH = 50_000
_TOO_LONG = "with more cells than the header (is a comma in a cell not in quotes?)"


@dataclass(frozen=True)
class Grid:
    """The rows that aren't empty. The last is `unfinished` if no line end follows it."""

    cells: pa.ListArray
    lines: Ints
    unfinished: bool = False

    @classmethod
    def of(cls, numbered: Iterable[tuple[int, list[str]]], unfinished: bool = False) -> Self:
        lines: list[int] = []
        batches, batch = [], []
        for line, row in numbered:
            if "".join(row).strip():
                lines.append(line)
                batch.append(row)
            if len(batch) == _BATCH:
                batches.append(pa.array(batch, _ROWS))
                batch = []
        cells = pa.concat_arrays([*batches, pa.array(batch, _ROWS)])
        return cls(cells, np.array(lines, dtype=np.int64), unfinished)

    def head(self, count: int) -> list[list[str]]:
        return [[cell.strip() for cell in row] for row in self.cells[:count].to_pylist()]

    def table(self, kind: str, names: list[str], start: int, padded: bool = True) -> Table:
        """The rows from `start` on. Short ones are `padded` with empty cells, or else dropped."""
        offsets, values = self.cells.offsets.to_numpy()[start:], self.cells.values
        first, widths, lines = offsets[:-1], np.diff(offsets), self.lines[start:]

        long = widths > len(names)
        if long.any():
            filled = pc.not_equal(pc.utf8_trim_whitespace(values), "").to_numpy(False)
            count = np.concatenate([[0], np.cumsum(filled)])
            long[long] = count[offsets[1:][long]] > count[first[long] + len(names)]
        short = (widths < len(names)) & (not padded)
        if self.unfinished and len(widths) > 1:
            short[-1] |= widths[-1] < min(widths[:-1].min(), len(names))
        broken = {_TOO_LONG: lines[long], "cut short": lines[short]}

        whole = ~(long | short)
        if not whole.all():
            first, widths, lines = first[whole], widths[whole], lines[whole]

        def column(index: int) -> pa.Array:
            absent = widths <= index
            return values.take(pa.array(first + index, mask=absent if absent.any() else None))

        return Table(kind, names, column, lines, broken=broken)


def split_lines(text: str) -> pa.Array:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # The ordinary type is faster, and holds 2 GB: that many characters of four bytes.
    kind = pa.string() if len(text) < 2**29 else pa.large_string()
    return pc.split_pattern(pa.array([text], kind), "\n").values


def split_cells(lines: pa.Array, separator: str) -> Grid:
    unfinished = bool(lines[-1].as_py())
    if separator.startswith(" "):
        lines = pc.utf8_trim(pc.replace_substring(lines, "\t", "  "), " #")
        # A bracket, as in "speed (m/s)", belongs to the name before it.
        lines = pc.replace_substring_regex(lines, r"(\w) ([(\[])", r"\1\2")
        lines = pc.replace_substring_regex(lines, f"{separator}+", " " * len(separator))
        if len(separator) > 1:
            lines, separator = pc.replace_substring(lines, separator, "\t"), "\t"
    if re.search(b'"', lines.buffers()[2] or b""):
        return Grid.of(_quoted_rows(lines.to_pylist(), separator), unfinished)
    filled = pc.not_equal(pc.ascii_trim(lines, f"{separator} \t"), "")
    numbers = np.flatnonzero(filled.to_numpy(zero_copy_only=False)) + 1
    return Grid(pc.split_pattern(lines.filter(filled), separator), numbers, unfinished)


def _quoted_rows(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    dialect = csv.reader((), delimiter=separator, skipinitialspace=True, strict=True).dialect
    padding = re.compile(rf'(?<=[^"{separator}]") +(?=[{separator}]|$)')
    index = 0
    while index < len(lines):
        row, count = lines[index].split(separator), 1
        if '"' in lines[index]:
            ahead = (f"{line}\n" for line in lines[index : index + _MOST_LINES_IN_A_ROW])
            try:
                row, count = next(reader := csv.reader(ahead, dialect)), reader.line_num
            except csv.Error:
                # Spaces after a closing quote are forgiven; other quotes are then just text.
                with suppress(csv.Error):
                    row = next(csv.reader([padding.sub("", lines[index])], dialect))
        yield index + 1, row
        index += count
