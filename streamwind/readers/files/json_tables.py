"""The table in a JSON text, however deep it lies and whether it is kept by rows or by columns.

What a list's entries say beside their own series, such as a station, goes on each of their rows.
All else outside the table becomes the preamble, as lines of `key: value`.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from streamwind.readers.diagnostics import NoWindError
from streamwind.readers.files.delimited import SEARCHED_LINES, cell_kind
from streamwind.readers.files.table import (
    MOST_UNTYPED_CELLS,
    Table,
    limit_cells,
    table_of,
    text_of,
)

# Real documents nest five or six deep; this bounds the recursion.
_DEEPEST = 12
# Unix times since 2001, in seconds to nanoseconds.
_UNIX_TIME = re.compile(r"1\d{9}(\d{3}){0,3}(\.\d+)?")

Record = dict[str, Any]


@dataclass(frozen=True)
class _Found:
    """Rows, and the values that stand beside them."""

    rows: list[Record]
    beside: Record

    def merit(self) -> tuple[bool, int]:
        return _has_time(self.rows[0]), len(self.rows) * len(self.rows[0])


def json_table(text: str) -> Table:
    """One object on each line, or one document."""
    document, beside, broken = _parse(text), {}, []
    if isinstance(document, list) and document and all(isinstance(r, list) for r in document):
        document = _rows_of_lists(document)
    if document is None or isinstance(document, list):
        kind, entries = "JSON", dict(enumerate(document or (), 1))
        if document is None:
            lines = enumerate(re.split("\r*\n|\r", text), 1)
            kind, entries = "JSON Lines", {n: _parse(line) for n, line in lines if line.strip()}
        broken = [number for number, entry in entries.items() if not isinstance(entry, dict)]
        numbered = [
            (number, row)
            for number, entry in entries.items()
            if isinstance(entry, dict)
            for row in _entry_rows(entry, 0)
        ]
    else:
        found = _search(document, 0)
        if not found or (_has_time(_flat(document)) and not found.merit()[0]):
            found = _Found([_flat(document)], {})
        kind, numbered, beside = "JSON", list(enumerate(found.rows, 1)), found.beside

    keys = dict.fromkeys(key for _, row in numbered for key in row)
    limit_cells(len(keys) * len(numbered), MOST_UNTYPED_CELLS)
    if not keys:
        raise NoWindError("it is JSON, but broken or without objects that could be rows")
    columns = {
        text_of(key): pa.array([text_of(row.get(key)) for _, row in numbered], pa.large_string())
        for key in keys
    }
    said = [
        text_of(f"{key.replace('.', ' ')}: {value}")[:400].replace("\n", " ")
        for key, value in beside.items()
        if value is not None
    ]
    return replace(
        table_of(kind, columns, np.array([number for number, _ in numbered])),
        preamble="\n".join(said[:SEARCHED_LINES]),
        broken={"that are not JSON objects": np.array(broken, dtype=np.int64)},
    )


def _rows_of_lists(rows: list[list[Any]]) -> list[Record]:
    """The first list names the columns, unless it has a time like the others."""
    if any(map(_is_time, rows[0])):
        return [{f"column {i}": cell for i, cell in enumerate(row, 1)} for row in rows]
    return [dict(zip(map(str, rows[0]), row, strict=False)) for row in rows[1:]]


def _search(value: Any, depth: int) -> _Found | None:
    """The largest table with times at or under a value; or else the largest."""
    if depth > _DEEPEST or not isinstance(value, list | dict):
        return None
    if isinstance(value, list):
        rows = [row for e in value if isinstance(e, dict) for row in _entry_rows(e, depth + 1)]
        return _Found(rows, {}) if rows else None
    if keyed := _keyed_rows(value, depth):
        return _Found(keyed, {})
    options = list(_own_tables(value))
    for key, child in value.items():
        if found := _search(child, depth + 1):
            others = {name: each for name, each in value.items() if name != key}
            options.append(_Found(found.rows, _flat(others) | found.beside))
    return max(options, key=_Found.merit, default=None)


def _entry_rows(entry: Record, depth: int) -> list[Record]:
    """An entry is a row, unless it holds a series or a list of parameters' values."""
    own = _flat(entry)
    if own.keys() == entry.keys() or not (found := _search(entry, depth)):
        return [own]
    first = found.rows[0]
    series = _has_time(first) and (len(found.rows) > 1 or not _has_time(found.beside))
    if (series or "value" in first) and not (_has_time(found.beside) and _has_wind(found.beside)):
        return [found.beside | row for row in found.rows]
    return [own]


def _own_tables(record: Record) -> Iterator[_Found]:
    """Lists of one length as columns; or a list of names beside a list of rows."""
    lists = {k: v for k, v in record.items() if isinstance(v, list) and v}
    plain = {k: v for k, v in lists.items() if not any(isinstance(x, list | dict) for x in v)}
    # A column may be an object, as in {"speed": {"unit": "kn", "data": [5, 6]}}.
    columns = plain | dict(_inner_columns(record))
    for length in {len(column) for column in columns.values()}:
        alike = {key: column for key, column in columns.items() if len(column) == length}
        if len(alike) > 1:
            rows = [dict(zip(alike, row, strict=True)) for row in zip(*alike.values(), strict=True)]
            yield _Found(rows, _flat(record))
    for cells in (v for v in lists.values() if all(isinstance(row, list) for row in v)):
        titles = {k: v for k, v in plain.items() if len(v) == len(cells[0]) and k != "index"}
        units = next((titles.pop(key) for key in list(titles) if "unit" in key.lower()), None)
        if names := [str(name) for name in next(iter(titles.values()), ())]:
            if units:
                names = [f"{n} ({u})" if u else n for n, u in zip(names, units, strict=True)]
            rows = [dict(zip(names, row, strict=False)) for row in cells]
            if len(index := plain.get("index", ())) == len(rows):
                rows = [{"index": i} | row for i, row in zip(index, rows, strict=True)]
            yield _Found(rows, _flat(record))


def _inner_columns(record: Record, depth: int = 0) -> Iterator[tuple[str, list[Any]]]:
    for key, child in record.items():
        if isinstance(child, dict) and depth < _DEEPEST:
            lists = [value for value in child.values() if isinstance(value, list) and value]
            if len(lists) == 1 and not any(isinstance(x, list | dict) for x in lists[0]):
                yield key, lists[0]
            yield from _inner_columns(child, depth + 1)


def _keyed_rows(record: Record, depth: int) -> list[Record]:
    """An object whose keys are times, rows' numbers or stations; or an object of such columns."""
    children = list(record.values())
    if not children or not all(isinstance(child, dict | list) and child for child in children):
        return []
    if all(isinstance(child, dict) for child in children):
        if all(map(_is_time, record)):
            return [{"time": key} | _flat(child) for key, child in record.items()]
        if list(record) == [str(number) for number in range(len(record))]:
            return [_flat(child) for child in children]
        if all(key.isdigit() or _is_time(key) for child in children for key in child):
            keys = dict.fromkeys(key for child in children for key in child)
            return [
                {"time" if _is_time(key) else "": key}
                | {name: column.get(key) for name, column in record.items()}
                for key in keys
            ]
    if len(children) < 2:
        return []
    # Like series side by side are told apart by nothing but their keys.
    tables = {key: _search(child, depth + 1) for key, child in record.items()}
    shapes = {found and found.merit()[0] and tuple(found.rows[0]) for found in tables.values()}
    if len(shapes) > 1 or not all(shapes):
        return []
    name = "station" if _has_wind(dict.fromkeys(shapes.pop() or ())) else "parameter"
    return [
        {name: key} | found.beside | row
        for key, found in tables.items()
        if found
        for row in found.rows
    ]


def _flat(record: Record, depth: int = 0) -> Record:
    """Without lists, and without GeoJSON's wrapper.

    >>> _flat({"ts": 0, "properties": {"wind": {"speed": 5}}, "sky": []})
    {'ts': 0, 'wind.speed': 5}
    """
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            prefix = f"{key}." * (key != "properties")
            flat |= {prefix + name: each for name, each in _flat(value, depth + 1).items()}
        elif not isinstance(value, list | dict):
            flat[key] = value
    return flat


def _is_time(value: object) -> bool:
    return cell_kind(text := str(value)[:100]) == "date" or bool(_UNIX_TIME.fullmatch(text))


def _has_time(record: Record) -> bool:
    return any(map(_is_time, record.values()))


def _has_wind(record: Record) -> bool:
    """A rough test, which only decides how rows nest; `columns` finds the wind."""
    return any(re.search(r"(?i)wind|speed|spd|^(ws|ff)", k) and "unit" not in k for k in record)


def _parse(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None
