"""Which columns say what station each row is of."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from streamwind.arrays import Floats, Ints
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import Label, label, words
from streamwind.readers.names.vocabulary import IDENTIFIER, KINDS, NAME, PLACE

# Identifiers stand near the left; this bounds the work on a wide file.
_SEARCHED_COLUMNS = 30
# Two stations make half of the times distinct, and one station all; this lies midway.
_MOST_DISTINCT_TIMES = 0.75
# The share of rows that the column must tell apart; set by judgement, to allow for some repeats.
_LEAST_TOLD_APART = 0.9
# By judgement: a station has some rows, most of them one step apart; a weather code has not.
_FEWEST_ROWS, _LEAST_REGULAR = 3, 0.7
# One station's wind changes less in a short step than in a long one. Two stations' needn't.
_JUMPIER = 1.25
_NEVER_A_STATION = ("speed", "direction", "gust", "other", "minute")
_MEASURED = r"-?\d*[.,]\d+|\d\d?:\d\d.*"


def named_station_column(labels: list[Label]) -> int | None:
    """An identifier is preferred to a name, and a station to a site or a turbine."""
    found = [i for i, each in enumerate(labels) if each.role == "station"]
    return max(found, key=lambda i: labels[i].rank, default=None)


def names_a_place(name: str) -> bool:
    """Whether a column's name, or a preamble's key, may well stand before a station.

    >>> [names_a_place(n) for n in ("Observation station", "numer_sta", "Stöð", "station type")]
    [True, True, True, False]
    """
    parts = [word for word in words(name) if not KINDS["filler"].fullmatch(word)]
    naming = [bool(IDENTIFIER.fullmatch(word) or NAME.fullmatch(word)) for word in parts]
    place = [bool(PLACE.fullmatch(word) or KINDS["station"].fullmatch(word)) for word in parts]
    if {"to", "nearest", "distance"} & {*parts}:
        return False
    leading = any(place[:1]) and any(word in ("de", "di", "d") for word in words(name))
    return label(name).role != "other" and any(place) and (place[-1] or any(naming) or leading)


def names_something(name: str) -> bool:
    """`id` and `name`, which may be a station's or a record's."""
    parts = words(name)
    return bool(parts) and all(IDENTIFIER.fullmatch(w) or NAME.fullmatch(w) for w in parts)


class StationSearch:
    """For a table in which no column is plainly named as the station's."""

    def __init__(self, table: Table, labels: list[Label], taken: Collection[int | None]) -> None:
        self._table, self._labels = table, labels
        self._free = [
            index
            for index in range(min(len(labels), _SEARCHED_COLUMNS))
            if index not in taken and labels[index].role not in _NEVER_A_STATION
        ]

    def columns(self, clock: Floats, speed: int) -> list[int]:
        """The column, or pair of coordinates, that the rows show to hold several stations."""
        table, roles = self._table, [each.role for each in self._labels]
        options = sorted(
            ([i] for i in self._free if self._could_name(i, len(clock))),
            key=lambda option: len(table.cells(option[0]).texts),
        )
        if "latitude" in roles and "longitude" in roles:
            options.append([roles.index("latitude"), roles.index("longitude")])
        if not options:
            return []
        times, distinct = pd.factorize(clock, use_na_sentinel=False)
        codes = [self._codes(option) for option in options]
        if len(distinct) <= _MOST_DISTINCT_TIMES * len(clock):
            most_at_once = np.bincount(times).max()
            for option, code in zip(options, codes, strict=True):
                count = code.max() + 1
                pairs = len(pd.unique(times * count + code))
                if 1 < count <= 2 * most_at_once and pairs > _LEAST_TOLD_APART * len(clock):
                    return option
        speeds = table.cells(speed)
        for option, code in zip(options, codes, strict=True):
            if 1 < code.max() + 1 <= len(clock) / _FEWEST_ROWS and (
                self._is_place(option[0])
                or _interleave(
                    clock, code, speeds.quantities()[0][speeds.codes], self._is_named(option)
                )
            ):
                return option
        return []

    def constants(self) -> dict[str, str]:
        """The text of each column that has but one, by the column's name."""
        texts = {i: self._table.cells(i) for i in self._free if self._labels[i].role is None}
        return {
            self._table.names[i]: cells.at(0)
            for i, cells in texts.items()
            if len(cells.texts) == 1 and cells.at(0) and not cells.mostly(_MEASURED)
        }

    def _could_name(self, index: int, rows: int) -> bool:
        cells = self._table.cells(index)
        if not 1 < len(cells.texts) <= rows or cells.mostly(_MEASURED):
            return False
        return not any(label(text).role == "speed" for text in cells.texts[:50].to_pylist())

    def _is_place(self, index: int) -> bool:
        """One device may follow another at one place, and so must overlap it to be a station."""
        name = self._table.names[index]
        return names_a_place(name) and not {"device", "logger", "node"} & {*words(name)}

    def _is_named(self, option: list[int]) -> bool:
        name = self._table.names[option[0]]
        return len(option) > 1 or names_a_place(name) or names_something(name)

    def _codes(self, option: list[int]) -> Ints:
        first, *others = map(self._table.cells, option)
        codes = first.codes
        for cells in others:
            codes = pd.factorize(codes.astype(np.int64) * len(cells.texts) + cells.codes)[0]
        return codes


def _interleave(clock: Floats, code: Ints, speed: Floats, named: bool) -> bool:
    """Whether each code has a steady series of its own, and these run side by side."""
    rows = pd.DataFrame({"clock": clock, "code": code, "speed": speed})
    rows = rows[~np.isnan(clock)].sort_values("clock", kind="stable")
    if np.count_nonzero(np.diff(rows["code"])) < _FEWEST_ROWS * (code.max() + 1):
        return False
    own = rows.groupby("code").diff().abs().assign(code=rows["code"]).dropna(subset="clock")
    usual = own.groupby("code")["clock"].transform("median")
    if (
        not ((own["clock"] == usual) & (usual <= 3 * 3600)).groupby(own["code"]).mean().min()
        >= _LEAST_REGULAR
    ):
        return False
    pooled = rows.diff().abs()
    if pooled["clock"].median() >= usual.max() and not named:
        return False
    in_blocks = np.count_nonzero(np.diff(code)) == code.max()
    return bool(named or in_blocks or pooled["speed"].mean() > _JUMPIER * own["speed"].mean())
