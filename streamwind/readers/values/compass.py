"""From cells to the direction that the wind comes from, in degrees."""

import re

import numpy as np

from streamwind.arrays import Floats
from streamwind.network.units import (
    clean_direction,
)
from streamwind.readers.files.table import Table

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "Z": "S", "-": "", " ": ""}
_CYRILLIC = str.maketrans("СЮВЗ", "NSEW")


def read_directions(table: Table, index: int) -> Floats:
    """Degrees, tens of degrees, radians or points of the compass."""
    cells = table.cells(index)
    degrees = cells.sub(r"\s*(°|º|deg\w*)$", "").numbers()
    title = " ".join([table.names[index], *table.subtitles.get(index, ())]).lower()
    if re.search(r"10'?s (of )?deg|tens of deg", title):
        degrees = degrees * 10
    elif re.search(r"(?<![a-z])rad(ians?)?(?![a-z])", title):
        degrees = np.where(abs(degrees) < 6.2832, np.degrees(degrees) % 360, np.nan)
    named = np.flatnonzero(cells.matching(r"\pL[\pL -]{0,20}"))
    degrees[named] = _compass(cells.texts.take(named).to_pylist())
    return clean_direction(degrees)[cells.codes]


def _compass(texts: list[str]) -> list[float]:
    """O is east beside W, as in German, and west beside E, as in French; alone it is unknown."""
    points = [
        re.sub("|".join(_WORDS), lambda word: _WORDS[word[0]], text.upper()).translate(_CYRILLIC)
        for text in texts
    ]
    letters = set("".join(point for point in points if re.fullmatch("[NSEWO]{1,3}", point)))
    meaning = {"W": "E", "E": "W"}.get("".join(letters & {"E", "W"}), "O")
    degrees = {point: 22.5 * step for step, point in enumerate(_POINTS.split())}
    return [degrees.get(point.replace("O", meaning), np.nan) for point in points]
