"""Kinds of file, told by their content: text, xlsx, Parquet and JSON."""

import io
import json
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa

from streamwind.errors import InputError
from streamwind.readers.diagnostics import NoWindError
from streamwind.readers.files.archives import MOST_UNPACKED, UnpackedFile
from streamwind.readers.files.charsets import decode
from streamwind.readers.files.delimited import SEARCHED_LINES, HeaderFinder, grid_table, text_table
from streamwind.readers.files.fixed_width import isd_table
from streamwind.readers.files.grid import Grid, split_lines
from streamwind.readers.files.table import Table, frame_table, table_of, text_of

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or protected Excel workbook; save it as xlsx or CSV",
    b"\x89HDF": "NetCDF or HDF5; export the wind as CSV or Parquet",
    b"CDF\x01": "NetCDF; export the wind as CSV or Parquet",
    b"%PDF": "a PDF",
    b"BZh9": "packed with bzip2; unpack it first",
    b"\xfd7zXZ": "packed with xz; unpack it first",
    b"7z\xbc\xaf": "packed with 7-Zip; unpack it first",
}
# Excel's own limit.
_MOST_SHEET_ROWS = 1_048_576
# Each is about 2 GB: at 8 bytes for a typed cell, and some 60 for one that is a Python object.
_MOST_CELLS, _MOST_UNTYPED_CELLS = 200_000_000, 30_000_000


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
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data, find)
    if data.startswith(b"PAR1"):
        return {"": _parquet(data)}

    text, encoding = decode(data, "it", expected)
    if not (start := text[:1000].lstrip()) and not text.strip():
        raise NoWindError("it is empty")
    if start.startswith("{") or (start[:1] == "[" and start[1:].lstrip()[:1] == "{"):
        table = _json(text)
    else:
        lines = split_lines(text)
        del text
        table = isd_table(lines) or text_table(lines, find)
    return {"": replace(table, kind=f"{table.kind}, {encoding}")}


@contextmanager
def _damage_in(kind: str) -> Iterator[None]:
    """Parsers of binary formats raise almost anything on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"it cannot be read as {kind}: {cause!r}") from None


def _sheets(data: bytes, find: HeaderFinder) -> dict[str, Table]:
    import openpyxl

    grids = {}
    with _damage_in("an xlsx workbook"):
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True):
            sheet.reset_dimensions()
            grids[sheet.title] = Grid.of(_sheet_rows(sheet.iter_rows(values_only=True)))
    found = {}
    for title, grid in grids.items():
        if header := find(grid.head(SEARCHED_LINES)):
            found[title] = grid_table("xlsx", grid, header)
    if not found:
        raise NoWindError("no table was found in any of its sheets")
    return found


def _sheet_rows(rows: Iterable[Sequence[object]]) -> Iterator[tuple[int, list[str]]]:
    cells = 0
    for line, row in enumerate(islice(rows, _MOST_SHEET_ROWS), 1):
        # One far-off cell makes a row of thousands, at the cost of a few bytes.
        _limit_cells(cells := cells + len(row), _MOST_UNTYPED_CELLS)
        yield line, [text_of(value) for value in row]


def _limit_cells(count: int, most: int) -> None:
    if count > most:
        raise InputError(f"it has more than {most:,} cells; keep only the wind's columns")


def _parquet(data: bytes) -> Table:
    from pyarrow import parquet

    with _damage_in("Parquet"):
        file = parquet.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        _limit_cells(about.num_rows * about.num_columns, _MOST_CELLS)
        if size > 4 * MOST_UNPACKED:
            raise InputError("it unpacks too large; keep only the wind's columns")
        content = file.read()
        content.validate(full=True)
        table = frame_table("Parquet", content.to_pandas())

    def column(index: int) -> pa.Array:
        with _damage_in("Parquet"):
            return table.column(index)

    return replace(table, column=column)


def _json(text: str) -> Table:
    """One object on each line, or one array of them."""
    values = _parse(text)
    kind = "JSON" if isinstance(values, list) else "JSON Lines"
    if isinstance(values, list):
        numbered = dict(enumerate(values, 1))
    else:
        lines = enumerate(split_lines(text).to_pylist(), 1)
        numbered = {number: _parse(line) for number, line in lines if line.strip()}
    records = {line: _flat(value) for line, value in numbered.items() if isinstance(value, dict)}
    keys = dict.fromkeys(key for record in records.values() for key in record)
    _limit_cells(len(keys) * len(records), _MOST_UNTYPED_CELLS)
    if not keys:
        raise NoWindError("it is JSON, but neither one object a line nor an array of them")
    columns = {
        text_of(key): pa.array(
            [text_of(record.get(key)) for record in records.values()], pa.large_string()
        )
        for key in keys
    }
    broken = np.array(sorted(numbered.keys() - records.keys()), dtype=np.int64)
    table = table_of(kind, columns, np.array(list(records)))
    return replace(table, broken={"that are not JSON objects": broken})


def _flat(record: dict[str, object]) -> dict[str, object]:
    """
    >>> _flat({"ts": 0, "wind": {"speed": 5}})
    {'ts': 0, 'wind.speed': 5}
    """
    flat: dict[str, object] = {}
    for key, value in record.items():
        flat |= (
            {f"{key}.{k}": v for k, v in value.items()} if isinstance(value, dict) else {key: value}
        )
    return flat


def _parse(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None
