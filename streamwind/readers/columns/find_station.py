"""Which column says what station each row is of."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from streamwind.arrays import Floats
from streamwind.readers.columns.labels import Label, label
from streamwind.readers.files.table import Table

# Identifiers stand near the left; this bounds the work on a wide file.
_SEARCHED_COLUMNS = 30
# Two stations make half of the times distinct, and one station all; this lies midway.
_MOST_DISTINCT_TIMES = 0.75
# The share of rows that the column must tell apart; set by judgement, to allow for some repeats.
_LEAST_TOLD_APART = 0.9
_NEVER_A_STATION = ("speed", "direction", "gust", "other", "minute")


def named_station_column(labels: list[Label]) -> int | None:
    """An identifier is preferred to a name, and a station to a site or a turbine."""
    found = [i for i, each in enumerate(labels) if each.role == "station"]
    return max(found, key=lambda i: labels[i].rank, default=None)


def distinguishing_column(
    table: Table, labels: list[Label], clock: Floats, taken: Collection[int]
) -> int | None:
    """Where times repeat, the column with the fewest values that tells their rows apart."""
    times, distinct = pd.factorize(clock, use_na_sentinel=False)
    if len(distinct) > _MOST_DISTINCT_TIMES * len(clock):
        return None
    most_at_once, preferences = np.bincount(times).max(), {}
    for index in range(min(len(labels), _SEARCHED_COLUMNS)):
        if index in taken or labels[index].role in _NEVER_A_STATION:
            continue
        cells = table.cells(index)
        count = len(cells.texts)
        if not 1 < count <= 2 * most_at_once or cells.mostly(r"-?\d*[.,]\d+|\d\d?:\d\d.*"):
            continue
        pairs = len(pd.unique(times * count + cells.codes))
        quantities = any(label(text).role == "speed" for text in cells.texts[:50].to_pylist())
        if pairs > _LEAST_TOLD_APART * len(clock) and not quantities:
            preferences[index] = (count, index)
    return min(preferences, key=preferences.__getitem__, default=None)
