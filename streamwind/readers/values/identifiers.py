"""From cells to stations' identifiers."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from streamwind.arrays import Ints
from streamwind.readers.clean_csv import unescape_formula
from streamwind.readers.diagnostics import listed, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import fold


def tidy_name(name: str) -> str:
    """Names that look the same are the same, whichever system saved their accents and spaces."""
    return unicodedata.normalize("NFC", name).replace("\xa0", " ").strip(" \0\u200b")


def station_codes(table: Table, index: int) -> tuple[list[str], Ints]:
    """The stations' names, and each row's place among them."""
    cells = table.cells(index).sub('^="(.*)"$', r"\1")
    texts = np.array(
        [tidy_name(unescape_formula(text)) for text in cells.texts.to_pylist()], dtype=object
    )
    names, codes = np.unique(texts, return_inverse=True)
    narrow: Any = codes.astype(np.int32)
    return list(names), narrow[cells.codes]


def joined_station_codes(table: Table, columns: Sequence[int]) -> tuple[list[str], Ints]:
    """As `station_codes`, for a station that several columns name together, as in `Hill 80`."""
    names, codes = station_codes(table, columns[0])
    for parts, own in (station_codes(table, index) for index in columns[1:]):
        pairs, codes = np.unique(codes.astype(np.int64) * len(parts) + own, return_inverse=True)
        names = [
            f"{names[n // len(parts)]} {parts[n % len(parts)]}".strip() for n in pairs.tolist()
        ]
    return names, codes


def lookalikes(names: Iterable[str]) -> list[list[str]]:
    """The groups of names that differ only in case, accents, spaces or leading zeros.

    >>> lookalikes(["ath", "ATH", "007", "7", "T1", "T10"])
    [['ath', 'ATH'], ['007', '7']]
    """
    groups: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        groups.setdefault(re.sub(r"^0+(?=\d)|(?<=\d)\.0$|[\s_]", "", fold(name)), []).append(name)
    return [group for group in groups.values() if len(group) > 1]


def lookalike_warning(names: Iterable[str]) -> str | None:
    if not (groups := lookalikes(names)):
        return None
    pairs = listed(" and ".join(map(quoted, group)) for group in groups)
    return f"{pairs} count as different stations; if they are one, spell them alike"
