"""Which station each row is of."""

import unicodedata
from collections.abc import Collection

import numpy as np
import pandas as pd

from streamwind.arrays import Floats, Ints
from streamwind.readers.clean import unguard
from streamwind.readers.labels import Label, label
from streamwind.readers.table import Table

_SEARCHED_COLUMNS = 30


def named_station_column(labels: list[Label]) -> int | None:
    """An identifier is preferred to a name, and a station to a site or a turbine."""
    found = [i for i, each in enumerate(labels) if each.role == "station"]
    return max(found, key=lambda i: labels[i].rank, default=None)


def telling_column(
    table: Table, labels: list[Label], clock: Floats, taken: Collection[int]
) -> int | None:
    """Where times repeat, the column with the fewest values that tells their rows apart."""
    times, distinct = pd.factorize(clock, use_na_sentinel=False)
    if len(distinct) > 0.75 * len(clock):
        return None
    most_at_once, merits = np.bincount(times).max(), {}
    for index in range(min(len(labels), _SEARCHED_COLUMNS)):
        if index in taken or labels[index].role in (
            "speed",
            "direction",
            "gust",
            "other",
            "minute",
        ):
            continue
        cells = table.cells(index)
        count = len(cells.texts)
        if not 1 < count <= 2 * most_at_once or cells.mostly(r"-?\d*[.,]\d+|\d\d?:\d\d.*"):
            continue
        pairs = len(pd.unique(times * count + cells.codes))
        quantities = any(label(text).role == "speed" for text in cells.texts[:50].to_pylist())
        if pairs > 0.9 * len(clock) and not quantities:
            merits[index] = (count, index)
    return min(merits, key=merits.__getitem__, default=None)


def tidy_name(name: str) -> str:
    """Names that look the same are the same, whichever system saved their accents and spaces."""
    return unicodedata.normalize("NFC", name).replace("\xa0", " ").strip(" \0\u200b")


def station_codes(table: Table, index: int) -> tuple[list[str], Ints]:
    """The stations' names, and each row's place among them."""
    cells = table.cells(index).sub('^="(.*)"$', r"\1")
    texts = np.array([tidy_name(unguard(text)) for text in cells.texts.to_pylist()], dtype=object)
    names, codes = np.unique(texts, return_inverse=True)
    return list(names), codes[cells.codes]
