"""Tables with a row for each parameter, `time,station,parameter,value`, turned into columns."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.files.cells import Cells, join
from streamwind.readers.files.table import Table, table_of
from streamwind.readers.names.labels import Label, label, words
from streamwind.readers.names.vocabulary import FLAG, PARAMETER, VALUE

# More distinct texts than a logger has channels: such a column holds something else.
_MOST_PARAMETERS = 200


def pivot_parameters(table: Table, report: ReadReport, speed_given: bool) -> Table:
    """A column for each parameter, if the table is of that kind. A row keeps its first line."""
    firsts = [next(iter(words(name)), "") for name in table.names]
    value = next((i for i, word in enumerate(firsts) if VALUE.fullmatch(word)), None)
    if value is None:
        return table
    roles = [label(name).role for name in table.names]
    if (parameter := _parameter_column(table, firsts, roles, speed_given)) is None:
        return table
    names = table.cells(parameter)
    if "unit" in roles:
        units = table.cells(roles.index("unit")).sub("^(.+)$", r" (\1)")
        names = Cells.of(join(names.column(), units.column()))
    if len(names.texts) > _MOST_PARAMETERS:
        return table

    # Flags and the like differ between parameters, and so cannot be part of a row's identity.
    keys = [
        i for i, r in enumerate(roles) if i not in (parameter, value) and r not in ("unit", "other")
    ]
    # Nor can a record's number, which would leave each parameter alone in its row.
    keys = [i for i in keys if roles[i] or not _differs_by_parameter(table, i, names)]
    if not keys:
        return table
    frame = pd.DataFrame({i: table.cells(i).codes for i in keys})
    frame["repeat"] = frame.assign(name=names.codes).groupby([*keys, "name"]).cumcount()
    row = frame.groupby(list(frame), sort=False).ngroup().to_numpy()
    first = np.unique(row, return_index=True)[1]

    columns, values = (
        {table.names[i]: table.column(i).take(first) for i in keys},
        table.column(value),
    )
    flag = next(
        (i for i, word in enumerate(firsts) if roles[i] == "other" and FLAG.fullmatch(word)), None
    )
    for code, name in enumerate(names.texts.to_pylist()):
        source = np.full(len(first), -1)
        source[row[names.codes == code]] = np.flatnonzero(names.codes == code)
        rows = pa.array(source, mask=source < 0)
        columns[name] = values.take(rows)
        if flag is not None:
            columns[f"{table.names[flag]} of {name}"] = table.column(flag).take(rows)
    report.note("format", f"a column was made for each {quoted(table.names[parameter])}")
    spread = table_of(table.kind, columns, table.lines[first])
    return replace(spread, preamble=table.preamble, broken=table.broken)


def _parameter_column(
    table: Table, firsts: list[str], roles: list[str | None], speed_given: bool
) -> int | None:
    """That which is headed so; or else one with a cell that says "wind speed", as in InfluxDB."""
    headed = next((i for i, word in enumerate(firsts) if PARAMETER.fullmatch(word)), None)
    if headed is not None and len(table.cells(headed).texts) < 2 and "unit" not in roles:
        headed = None
    if speed_given or "speed" in roles or _speeds_named(table, headed):
        return headed
    for index in (index for index, role in enumerate(roles) if role is None):
        if any(found.wind and not found.rest for found in _speeds_named(table, index)):
            return index
    return headed


def _speeds_named(table: Table, index: int | None) -> list[Label]:
    if index is None or len(texts := table.cells(index).texts) > _MOST_PARAMETERS:
        return []
    return [found for found in map(label, texts.to_pylist()) if found.role == "speed"]


def _differs_by_parameter(table: Table, index: int, names: Cells) -> bool:
    """Whether no text of a column stands beside two parameters."""
    cells = table.cells(index)
    pairs = pd.unique(cells.codes.astype(np.int64) * len(names.texts) + names.codes)
    return len(names.texts) > 1 and len(pairs) == len(cells.texts)
