"""The clean hourly CSV: `time,station,speed,direction,gust`."""

import re
from typing import BinaryIO

import numpy as np
import pandas as pd

# A spreadsheet runs a cell that starts with one of these, even in quotes.
_FORMULA = re.compile(r"'*[=+\-@]")


def guard(name: str) -> str:
    """Put an apostrophe before a would-be formula. `unguard` restores any name exactly.

    >>> [guard(name) for name in ("=1+1", "007", "'t Zand")]
    ["'=1+1", '007', "'t Zand"]
    """
    return f"'{name}" if _FORMULA.match(name) else name


def unguard(cell: str) -> str:
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def write_clean(table: pd.DataFrame, out: BinaryIO) -> None:
    """UTF-8, with every digit of each number, so that reading it back changes nothing."""
    codes, hours = pd.factorize(table["time"])
    stamps = np.datetime_as_string(hours.to_numpy("datetime64[s]"), timezone="UTC")
    text = table.assign(
        time=pd.Categorical.from_codes(codes, stamps),
        station=table["station"].cat.rename_categories(guard),
    )
    text.to_csv(out, index=False, lineterminator="\n", encoding="utf-8")
