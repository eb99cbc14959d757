"""Kinds of file, told by their content: text, workbooks, Parquet and JSON."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import pyarrow as pa

from streamwind.errors import InputError
from streamwind.readers.diagnostics import NoWindError, damage_in
from streamwind.readers.files.archives import MOST_UNPACKED, UnpackedFile
from streamwind.readers.files.charsets import decode_blocks
from streamwind.readers.files.delimited import HeaderFinder, text_table
from streamwind.readers.files.fixed_width import is_isd, isd_table
from streamwind.readers.files.grid import line_blocks, split_lines
from streamwind.readers.files.json_tables import json_table
from streamwind.readers.files.metar import is_raw_metar, metar_table
from streamwind.readers.files.table import MOST_CELLS, Table, frame_table, limit_cells
from streamwind.readers.files.workbooks import WORKBOOK_MARKS, sheet_tables

_UNREAD = {
    b"\x89HDF": "NetCDF or HDF5; export the wind as CSV or Parquet",
    b"CDF\x01": "NetCDF; export the wind as CSV or Parquet",
    b"%PDF": "a PDF",
    b"BZh9": "packed with bzip2; unpack it first",
    b"\xfd7zXZ": "packed with xz; unpack it first",
    b"7z\xbc\xaf": "packed with 7-Zip; unpack it first",
}
# Enough to pass a download's banner and reach its records.
_TOP_LINES, _TOP_CHARACTERS = 100, 100_000


def read_tables(
    source: UnpackedFile, find: HeaderFinder, expected: Sequence[str] = ()
) -> dict[str, Table]:
    """A file's tables by sheet; most files have one, under no name."""
    data = source.data
    for magic, what in _UNREAD.items():
        if data.startswith(magic):
            raise NoWindError(f"it is {what}")
    if data[257:262] == b"ustar":
        raise NoWindError("it is a tar archive; unpack it first")
    if data.startswith(WORKBOOK_MARKS):
        return sheet_tables(data, find)
    if data.startswith(b"PAR1"):
        return {"": _parquet(data)}

    blocks, encoding = decode_blocks(data, "it", expected)
    table = _text(blocks, source.file_name, find)
    return {"": replace(table, kind=f"{table.kind}, {encoding}")}


def _text(blocks: Iterator[str], file_name: str, find: HeaderFinder) -> Table:
    first = next(blocks, "")
    if not first.strip():
        raise NoWindError("it is empty")
    blocks, start = chain([first], blocks), first[:_TOP_CHARACTERS]
    if re.match(r"\s*((\[\s*)?\{|\[\s*\[)", start):
        return json_table("".join(blocks))
    top = [line for line in start.splitlines()[:_TOP_LINES] if line.strip()]
    if is_isd(top):
        return isd_table(split_lines("".join(blocks)))
    if is_raw_metar(top):
        return metar_table(split_lines("".join(blocks)).to_pylist(), file_name)
    lines = line_blocks(blocks)
    return text_table(split_lines(next(lines)), find, lines)


def _parquet(data: bytes) -> Table:
    from pyarrow import parquet

    with damage_in("Parquet"):
        file = parquet.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        limit_cells(about.num_rows * about.num_columns, MOST_CELLS)
        if size > 4 * MOST_UNPACKED:
            raise InputError("it unpacks too large; keep only the wind's columns")
        content = file.read()
        content.validate(full=True)
        table = frame_table("Parquet", content.to_pandas())

    def column(index: int) -> pa.Array:
        with damage_in("Parquet"):
            return table.column(index)

    return replace(table, column=column)
