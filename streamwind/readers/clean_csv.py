"""The clean CSV that `convert` prints, of hours, records or runs."""

import math
import re
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# A spreadsheet runs a cell that starts with one of these, even in quotes.
_FORMULA = re.compile(r"'*[=+\-@]")
# Rows joined at once: enough to hide Python's overhead, at a few megabytes.
_BATCH = 50_000


def escape_formula(name: str) -> str:
    """Put an apostrophe before a would-be formula. `unescape_formula` undoes it exactly.

    >>> [escape_formula(name) for name in ("=1+1", "007", "'t Zand")]
    ["'=1+1", '007', "'t Zand"]
    """
    return f"'{name}" if _FORMULA.match(name) else name


def unescape_formula(cell: str) -> str:
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def write_clean(table: pd.DataFrame, out: BinaryIO) -> None:
    """UTF-8, with every digit of each number, so that reading it back changes nothing."""
    out.write(",".join(table.columns).encode() + b"\n")
    for start in range(0, len(table), _BATCH):
        cells = [_cells(table[name][start : start + _BATCH]) for name in table.columns]
        rows = pc.binary_join_element_wise(*cells, ",").to_pylist()
        out.write("\n".join(rows).encode() + b"\n")


def _cells(values: pd.Series) -> pa.Array:
    """Each distinct value is written once. `to_csv` would be far slower."""
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    if str(values.name).endswith("time"):
        texts = list(np.datetime_as_string(distinct.to_numpy("datetime64[s]"), timezone="UTC"))
    elif values.name == "station":
        texts = [_quote(escape_formula(name)) for name in distinct]
    else:
        texts = ["" if math.isnan(number) else repr(number) for number in distinct.tolist()]
    return pa.array(texts, pa.string()).take(codes)


def _quote(cell: str) -> str:
    """Semicolons and tabs too, at which some locales' spreadsheets would begin a new cell."""
    return '"{}"'.format(cell.replace('"', '""')) if re.search(r'[",;\t\r\n]', cell) else cell
