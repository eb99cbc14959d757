"""Text cut into rows of cells, which keep their line numbers however ragged they are."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate, chain, pairwise
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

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
_ENCODED = pa.dictionary(pa.int32(), pa.large_string())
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

    def below(self, count: int) -> "Grid":
        return replace(self, cells=self.cells[count:], lines=self.lines[count:])


@dataclass(frozen=True)
class EvenBlock:
    """Rows that are all as wide as the header, by column."""

    columns: list[pa.Array]
    lines: Ints


def stack_grids(
    kind: str, names: list[str], grids: Iterable[Grid | EvenBlock], padded: bool = True
) -> Table:
    """One table of a file's blocks. Short rows are `padded` with empty cells, or else dropped.

    Only a block's distinct texts are kept, so the table is smaller than its file.
    """
    chunks: list[list[pa.Array]] = [[] for _ in names]
    kept, too_long, too_short = [], [], []
    for grid in grids:
        if isinstance(grid, EvenBlock):
            kept.append(grid.lines.astype(np.int32))
            for column_chunks, encoded in zip(chunks, grid.columns, strict=True):
                column_chunks.append(encoded)
            continue
        offsets, values = grid.cells.offsets.to_numpy(), grid.cells.values
        first, widths, lines = offsets[:-1], np.diff(offsets), grid.lines.astype(np.int32)
        long = widths > len(names)
        if long.any():
            filled = pc.not_equal(pc.utf8_trim_whitespace(values), "").to_numpy(False)
            count = np.concatenate([[0], np.cumsum(filled)])
            long[long] = count[offsets[1:][long]] > count[first[long] + len(names)]
        short = (widths < len(names)) & (not padded)
        if grid.unfinished and len(widths) > 1:
            short[-1] |= widths[-1] < min(widths[:-1].min(), len(names))
        whole = ~(long | short)
        kept.append(lines[whole])
        too_long.append(lines[long])
        too_short.append(lines[short])
        if not whole.all():
            first, widths = first[whole], widths[whole]
        for index, column_chunks in enumerate(chunks):
            absent = widths <= index
            cells = values.take(pa.array(first + index, mask=absent if absent.any() else None))
            encoded = (cells.fill_null("") if cells.null_count else cells).dictionary_encode()
            column_chunks.append(encoded.cast(_ENCODED))

    def column(index: int) -> pa.Array:
        if len(chunks[index]) > 1:
            chunks[index] = [_joined(chunks[index])]
            pa.default_memory_pool().release_unused()  # NumPy cannot reuse what Arrow holds on to
        return chunks[index][0]

    broken = {_TOO_LONG: np.concatenate(too_long), "cut short": np.concatenate(too_short)}
    return Table(kind, names, column, np.concatenate(kept), broken=broken)


def _joined(blocks: list[pa.Array]) -> pa.Array:
    """A column from its blocks. Texts that only rise, as one station's times, need no matching."""
    texts = pa.chunked_array([block.dictionary for block in blocks])
    if not pc.all(pc.less(texts[:-1], texts[1:])).as_py():
        return pa.chunked_array(blocks).unify_dictionaries().combine_chunks()
    firsts = accumulate((len(block.dictionary) for block in blocks[:-1]), initial=0)
    codes = [block.indices.to_numpy() + first for block, first in zip(blocks, firsts, strict=True)]
    return pa.DictionaryArray.from_arrays(np.concatenate(codes), texts.combine_chunks())


def line_blocks(blocks: Iterable[str]) -> Iterator[str]:
    """Blocks of text, cut again so that each ends with a whole line."""
    held = ""
    for block, following in pairwise(chain(blocks, [None])):
        text = held + (block or "")
        cut = len(text) if following is None else _end_of_last_row(text)
        if cut:
            yield text[:cut]
        held = text[cut:]


def _end_of_last_row(text: str) -> int:
    """Not between CR and LF, and if it can be helped not within quotes."""
    mark = "\n" if "\n" in text else "\r"
    cut = last = text.rfind(mark, 0, -2) + 1
    if '"' in text and text.count('"', 0, last) % 2:
        for _ in range(_MOST_LINES_IN_A_ROW):
            cut = text.rfind(mark, 0, max(0, cut - 1)) + 1
            if text.count('"', cut, last) % 2:
                return cut
    return last


def split_lines(text: str) -> pa.Array:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # The ordinary type is faster, and holds 2 GB: that many characters of four bytes.
    kind = pa.string() if len(text) < 2**29 else pa.large_string()
    return pc.split_pattern(pa.array([text], kind), "\n").values


def split_blocks(
    blocks: Iterable[str], separator: str, width: int, before: int
) -> Iterator[Grid | EvenBlock]:
    """The rows of the `line_blocks` that follow `before` lines. The last may hold footnotes."""
    for text, following in pairwise(chain(blocks, [None])):
        if following and (columns := _even_columns(text or "", separator, width)):
            yield EvenBlock(columns, before + 1 + np.arange(len(columns[0])))
            before += len(columns[0])
        else:
            grid = split_cells(lines := split_lines(text or ""), separator)
            yield replace(grid, lines=grid.lines + before)
            before += len(lines) - 1


def _even_columns(text: str, separator: str, width: int) -> list[pa.Array] | None:
    """A short cut for a block with no quote and no ragged or empty row."""
    if '"' in text or separator.startswith(" "):
        return None
    data, names = text.encode(), [str(index) for index in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
            arrow_csv.ParseOptions(delimiter=separator, quote_char=False, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, _ENCODED)),
        )
    except pa.ArrowInvalid:
        return None
    columns = [column.combine_chunks() for column in table.columns]
    blanks = (pc.equal(pc.utf8_trim_whitespace(each.dictionary), "") for each in columns)
    return None if all(pc.any(blank).as_py() for blank in blanks) else columns


def split_cells(lines: pa.Array, separator: str) -> Grid:
    unfinished = bool(lines[-1].as_py())
    if separator.startswith(" "):
        lines = pc.utf8_trim(pc.replace_substring(lines, "\t", "  "), " #")
        # A bracket, as in "speed (m/s)", belongs to the name before it.
        lines = pc.replace_substring_regex(lines, r"(\w) ([(\[])", r"\1\2")
        lines = pc.replace_substring_regex(lines, f"{separator}+", " " * len(separator))
        if len(separator) > 1:
            lines, separator = pc.replace_substring(lines, separator, "\t"), "\t"
    if b'"' in bytes(lines.buffers()[2] or b""):
        cell = f'(?:"[^"{separator}]*"|[^"{separator}]*)'
        if not pc.all(pc.match_substring_regex(lines, f"^{cell}(?:[{separator}]{cell})*$")).as_py():
            return Grid.of(_quoted_rows(lines.to_pylist(), separator), unfinished)
        # Most quotes hide nothing, and Arrow takes them off far faster than Python reads them.
        lines = pc.replace_substring(lines, '"', "")
    filled = pc.not_equal(pc.ascii_trim(lines, f"{separator} \t"), "")
    numbers = np.flatnonzero(filled.to_numpy(zero_copy_only=False)) + 1
    unbroken = len(numbers) and numbers[-1] == len(numbers)
    lines = lines[: len(numbers)] if unbroken else lines.filter(filled)
    return Grid(pc.split_pattern(lines, separator), numbers, unfinished)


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
