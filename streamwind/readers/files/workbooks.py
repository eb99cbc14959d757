"""Spreadsheets: xlsx, xlsb, xls and ods."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from itertools import islice

from streamwind.readers.diagnostics import NoWindError, damage_in
from streamwind.readers.files.delimited import SEARCHED_LINES, HeaderFinder, grid_table
from streamwind.readers.files.grid import Grid
from streamwind.readers.files.table import MOST_UNTYPED_CELLS, Table, limit_cells, text_of

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Excel's own limit.
_MOST_SHEET_ROWS = 1_048_576

Sheets = Iterator[tuple[str, Iterable[Sequence[object]]]]


def sheet_tables(data: bytes, find: HeaderFinder) -> dict[str, Table]:
    """The table of each sheet that has one, by the sheet's title."""
    with damage_in("a workbook (if it has a password, save it as xlsx without one)"):
        kind = _kind(data)
        sheets = _streamed_sheets(data) if kind == "xlsx" else _whole_sheets(data)
        grids = {title: Grid.of(_numbered(rows)) for title, rows in sheets}
    found = {}
    for title, grid in grids.items():
        if header := find(grid.head(SEARCHED_LINES)):
            found[title] = grid_table(kind, grid, header)
    if not found:
        raise NoWindError("no table was found in any of its sheets")
    return found


def _kind(data: bytes) -> str:
    if not data.startswith(b"PK"):
        if "Workbook".encode("utf-16-le") in data or "Book".encode("utf-16-le") in data:
            return "xls"
        raise NoWindError("it is a protected workbook or another Office file; save it as xlsx")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.namelist()
        if "content.xml" not in parts:
            return "xlsx" if "xl/workbook.xml" in parts else "xlsb"
        if "mimetype" in parts and b"spreadsheet" not in archive.read("mimetype"):
            raise NoWindError("it is a document, not a spreadsheet")
        return "ods"


def _streamed_sheets(data: bytes) -> Sheets:
    """Row by row, because one far-off cell of an xlsx makes a sheet of billions."""
    import openpyxl

    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True):
        sheet.reset_dimensions()
        yield sheet.title, sheet.iter_rows(values_only=True)


def _whole_sheets(data: bytes) -> Sheets:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for title in book.sheet_names:
        sheet = book.get_sheet_by_name(title)
        limit_cells(sheet.total_height * sheet.total_width, MOST_UNTYPED_CELLS)
        rows = sheet.to_python(skip_empty_area=False)
        yield title, ([_with_time(value) for value in row] for row in rows)


def _with_time(value: object) -> object:
    """Calamine gives midnight as a bare date."""
    return datetime.combine(value, time()) if type(value) is date else value


def _numbered(rows: Iterable[Sequence[object]]) -> Iterator[tuple[int, list[str]]]:
    cells = 0
    for line, row in enumerate(islice(rows, _MOST_SHEET_ROWS), 1):
        limit_cells(cells := cells + len(row), MOST_UNTYPED_CELLS)
        yield line, [text_of(value) for value in row]
