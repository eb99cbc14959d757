"""From cells to stations' identifiers."""

import unicodedata

import numpy as np

from streamwind.arrays import Ints
from streamwind.readers.clean_csv import unescape_formula
from streamwind.readers.files.table import Table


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
    return list(names), codes[cells.codes]
