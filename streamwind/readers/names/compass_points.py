"""Points of the compass, as letters or words, in any language whose letters are listed."""

import re
from collections.abc import Sequence

import numpy as np

from streamwind.readers.names.labels import fold

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_DEGREES = {point: 22.5 * step for step, point in enumerate(_POINTS.split())}
# Chinese writes north-east as east-north.
_IN_ANY_ORDER = {"".join(sorted(point)): degrees for point, degrees in _DEGREES.items()}
# North, east, south and west, without accents; and what gives the language away in a header.
_ALPHABETS = {
    "n e s w": "",
    "n o s w": "richtung|geschw|zeit|datum",
    "n o z w": "richting|snelheid|tijd",
    "n e s o": r"direcc|direcao|direzione|\bvi?ento?\b|vitesse|velocid|velocita|fecha|heure",
    "n l s o": "direcao|vento",
    "n o s v": "riktning|retning|vind",
    "n e s v": "directia|vant",
    "n a s v": "vindatt",
    "p i e l": "tuul",
    "k d g b": "ruzgar|yon",
    "s v j z": "smer|vetr|vitr",
    "s i j z": "smjer|vjet",
    "e k d ny": "irany",
    "u t s b": "arah",
    "pn w pd z": "kierunek|wiatr",
    "с в ю з": "",
    "с и ю з": "",
    "пн сх пд зх": "",
    "β α ν δ": "",
    "北 東 南 西": "",
    "北 东 南 西": "",
    "북 동 남 서": "",
}
# Whole words, or the stems that compounds such as "noroeste" and "юго-запад" are made of.
_STEMS = {
    "NE": "koilli",
    "SE": "kaak",
    "SW": "louna",
    "NW": "luo[dt]e",
    "N": "noo?r(?:th|te|d)?|pohjoi|poln|север|kuzey",
    "S": "south|sud|sur|sul|sued|zuid|syd|sor|etel|polud|юг|юж|guney",
    "W": "[wv][ea]st|o[uv]?est|lan[sn]|zach|запад|bati",
    "E": "e?ast|o?ost|est|ita|wsch|вост|dogu",
}
_STEM = re.compile("|".join(f"(?P<{point}>{stems})" for point, stems in _STEMS.items()))
_LONGEST_ABBREVIATION = 3


def compass_degrees(texts: Sequence[str], header: str = "") -> list[float]:
    """NaN for a text that is no point, or on which the languages that fit best disagree.

    >>> compass_degrees(["ONO", "SO"], "Windrichtung"), compass_degrees(["NO", "SE", "sudoeste"])
    ([67.5, 135.0], [315.0, 135.0, 225.0])
    """
    plain = [re.sub(r"[\W_偏]|[风風풍]$", "", fold(text).replace("ø", "o")) for text in texts]
    readings = {
        letters: [_spelt(text, letters.split()) for text in plain] for letters in _ALPHABETS
    }
    most = max(sum(each is not None for each in reading) for reading in readings.values())
    fitting = [k for k, each in readings.items() if sum(x is not None for x in each) == most]
    spoken = [k for k in fitting if _ALPHABETS[k] and re.search(_ALPHABETS[k], fold(header))]
    # English letters are used under headers in any language.
    chosen = fitting[:1] if "n e s w" in fitting else spoken or fitting
    if chosen == fitting and (common := [k for k in fitting if k.startswith("n ")]):
        chosen = common
    degrees = []
    for place, text in enumerate(texts):
        agreed = {readings[letters][place] for letters in chosen}
        spelt = agreed.pop() if len(agreed) == 1 else None
        degrees.append(_in_words(text) if spelt is None else spelt)
    return degrees


def _spelt(text: str, letters: list[str]) -> float | None:
    english = dict(zip(letters, "NESW", strict=True))
    parts = re.findall("|".join([*sorted(letters, key=len, reverse=True), "."]), text)
    if not parts or len(parts) > _LONGEST_ABBREVIATION or not {*parts} <= english.keys():
        return None
    point = "".join(english[part] for part in parts)
    return _DEGREES.get(point) if text.isascii() else _IN_ANY_ORDER.get("".join(sorted(point)))


def _in_words(text: str) -> float:
    plain = fold(text).replace("ø", "o").replace("ł", "l").replace("ı", "i")
    point = "".join(str(stem.lastgroup) for stem in _STEM.finditer(plain))
    return _IN_ANY_ORDER.get("".join(sorted(point)), np.nan)
