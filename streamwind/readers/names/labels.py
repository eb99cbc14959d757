"""What a column's name says: its role, its unit, and the words that are left over."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from streamwind.network.units import Unit, find_unit
from streamwind.readers.files.table import Table
from streamwind.readers.names.vocabulary import (
    IDENTIFIER,
    KINDS,
    MOVING,
    NAME,
    QUALIFIER,
    SENSOR,
)
from streamwind.readers.providers.provider import Provider

_UPPER = "A-ZÀ-ÖØ-ÞĄĆČĘĚĞİŁŃŘŚŞŠŹŻŽ"
_LOWER = rf"[^\W\d_{_UPPER}]"
# Siemens' WindSp and IEC 61400-25's WdSpd are one word each: Sp is a set point, Wd a direction.
_WORD = re.compile(
    rf"(?:WindSp|WdSpd)(?!{_LOWER})|[{_UPPER}]+(?!{_LOWER})|[{_UPPER}]?{_LOWER}+|\d+(?:\.\d+)?"
)
_PIECE = re.compile(r"(?:[^\s_,;:=()\[\]{}\"]|(?<=0),(?=1))+")
_GLUED_UNIT = re.compile(r"(?i:(?<=[a-z\d.-])(mph|km?ph|kmh|kts|knots|mps)|(?<=[.-])(kn|kt|ms))$")
PERIOD = re.compile(r"(?i)(?<![a-z\d])\d+[ _-]?(min\w{0,4}?|mn|h|hr|hour|sec|s)(?![a-z])")
# The number that an export gives each of its columns, as in `T1_Power Avg. (12)`.
SERIAL = re.compile(r"(?<=\.) ?[(（]\d+[)）]")
_BRACKETS = re.compile(r"[(\[]([^)\]]*)")
_SCALED = re.compile(
    r"(?i)beaufort|(?<![a-z])(bft|tenths?|miles|[x*×/] ?10+|10+ ?[x*×]|0[.,]0*1)(?![a-z\d])"
)
_OTHER_UNITS = re.compile(r"(?i)[(\[]?(deg\w*|°\w?|%|hpa|ts|rn|utc|avg|smp|bft|-+)[)\]]?")
_WIND = re.compile(r"[wv]ind|wnd|vi?ent|tuul|wiatr|ветр|[風风풍]|(?<![a-z])w(s|d)")
_ANGLE = r"(?i)°|deg(rees?)?(?![a-z])|bearing"
# How a time is written, as in `Time (HH:MM)`, whose MM is no month and whose DD is no direction.
_TIME_FORMAT = re.compile(r"(?i)\b(?:[ymdhs]{2,4}|mi)(?:[-/.: T](?:[ymdhs]{2,4}|mi)\b)+")
# Characters of a name that are read; a bound on the patterns' time, far above any real name.
_LONGEST = 200


@dataclass(frozen=True)
class Label:
    """`rest` is what the name adds to its role, such as a height or a station.

    `rank` prefers one column of a role to another. `unknown_unit` looks like a unit but is unknown.
    `wind` is whether the name says so: a bare "speed" may be a ship's.
    """

    role: str | None
    rank: int = 0
    unit: Unit | None = None
    unknown_unit: str | None = None
    rest: str = ""
    mean: bool = False
    wind: bool = False


@lru_cache(4096)
def label(name: str) -> Label:
    """
    >>> found = label("Hood River WindSpeed_avg [kt]")
    >>> found.role, found.unit.name, found.rest
    ('speed', 'kn', 'Hood River')
    """
    name = unicodedata.normalize("NFKC", name[:_LONGEST])
    unit, text = None, name
    if found := units_in(name):
        unit, start, end = found[-1]
        text = name[:start].ljust(end) + name[end:]
    text = PERIOD.sub(lambda period: " " * len(period[0]), text)
    text = _TIME_FORMAT.sub(lambda form: "time".ljust(len(form[0])), text)
    kinds = {match: _kind(match[0]) for match in _WORD.finditer(text)}
    left = [match for match, kind in kinds.items() if kind not in _OF_THE_WIND]
    rest = name[left[0].start() : left[-1].end()] if left else ""
    role, rank = _role({k for k in kinds.values() if k}, [fold(m[0]) for m in left], bool(unit))
    if role in (None, "speed") and _is_bearing(text, set(kinds.values())):
        role, rank, rest = "direction", 0, re.sub(_ANGLE, "", rest).strip(" _-.()[]")
    unknown, wind = _unknown_unit(text, unit), bool(_WIND.search(fold(text)))
    if role in ("speed", "direction") and not wind and _is_moving(rest):
        role = "other"
    # DIR (W/m2) is direct radiation.
    if role == "direction" and not wind and re.search(r"[a-zA-Z]/[a-zA-Z]", unknown or ""):
        role = "other"
    return Label(role, rank, unit, unknown, rest, "mean" in kinds.values(), wind)


def _is_moving(rest: str) -> bool:
    """`ship speed` and `speed over ground`, but not that of the station Ship Shoal."""
    said = [word for word in words(rest) if word not in ("over", "through", "s")]
    return bool(said) and all(map(MOVING.fullmatch, said))


def _is_bearing(text: str, kinds: set[str | None]) -> bool:
    """`wind_deg` and `Wind (°)`."""
    return "wind" in kinds and "speed" not in kinds and bool(re.search(_ANGLE, text))


_OF_THE_WIND = {"speed", "direction", "gust", "wind", "max", "mean", "filler"}
_PLAIN_ROLES = ("latitude", "longitude", "zone", "unit", "ordinal", "year", "month", "day")


def is_of_the_wind(word: str) -> bool:
    """Whether a word says what is measured, and nothing of where."""
    return _kind(word) in _OF_THE_WIND or bool(QUALIFIER.fullmatch(word))


def _role(kinds: set[str], left: list[str], has_unit: bool) -> tuple[str | None, int]:
    if "other" in kinds or ({"u", "v"} & {*left} and not {"speed", "direction"} & kinds):
        return "other", 0
    windy, peak = kinds & {"speed", "wind"} or has_unit, kinds & {"gust", "max"}
    if "unit" in kinds and not has_unit:
        of_speed = (len(left) == 1 or "speed" in kinds) and not peak and "direction" not in kinds
        return ("unit" if of_speed else "other"), 0
    if peak and kinds & {"direction", "time"}:
        return "other", 0
    if "direction" in kinds:
        elsewhere = {"to", "towards"} & {*left} or ("nacelle" in left and "wind" not in kinds)
        return ("other" if elsewhere else "direction"), 0
    if "gust" in kinds or (peak and windy):
        return "gust", "gust" in kinds
    if "speed" in kinds:
        return "speed", 2
    if "station" in kinds and not has_unit:
        extra = [word for word in left if _kind(word) != "station"]
        if all(IDENTIFIER.fullmatch(word) or NAME.fullmatch(word) for word in extra):
            named = any(NAME.search(word) for word in left)
            return "station", 2 * (not named) + any(word.startswith("st") for word in left)
    if has_unit or (windy and all(word.isdigit() or SENSOR.fullmatch(word) for word in left)):
        return "speed", "wind" in kinds
    if {"zone", "offset"} & {*left} and ("time" in kinds or "utc" in left):
        return "zone", 0
    if {"day", "year"} <= kinds:
        return "ordinal", 0
    roles = (*_PLAIN_ROLES, "hour", "minute", "time")
    return next((role for role in roles if role in kinds), None), 0


def _unknown_unit(text: str, unit: Unit | None) -> str | None:
    """`text` is a name without its known unit."""
    if scaled := _SCALED.search(text):
        return scaled[0]
    for inside in () if unit else _BRACKETS.findall(text):
        if any(
            word.isalpha() and not _kind(word) and not SENSOR.fullmatch(word)
            for word in words(inside)
        ) or re.search(r"\w/\w", inside):
            return str(inside)
    return None


def column_labels(table: Table, provider: Provider) -> list[Label]:
    """By each column's name, what stands under that, and its provider's words."""
    labels = []
    for index, name in enumerate(table.names):
        below = "".join(f" ({text})" for text in table.subtitles.get(index, ()) if text)
        found, plain = label(name + below), label(name)
        if name in provider.columns:
            known = label(provider.columns[name])
            found = replace(known, unit=found.unit or known.unit)
        elif plain.role not in (None, "speed", "direction", "gust"):
            found = plain
        labels.append(found)
    return labels


def height_of(found: Label) -> float | None:
    """
    >>> [height_of(label(name)) for name in ("Ch1_Anem_58.5m_E", "wd_78", "speed")]
    [58.5, 78.0, None]
    """
    metres = re.findall(r"(\d+(?:\.\d+)?) ?m(?![a-z])", found.rest) or re.findall(
        r"\d+", found.rest
    )
    return float(metres[0]) if len(metres) == 1 else None


def units_in(text: str) -> list[tuple[Unit, int, int]]:
    """Each unit of speed in a text, with its span. The first word is a name, as in `KT_speed`."""
    pieces, found, first = list(_PIECE.finditer(text)), [], 0
    while first < len(pieces):
        start, taken = pieces[first].start(), 1
        for count in range(min(5, len(pieces) - first), 0, -1):
            end = pieces[first + count - 1].end()
            spelling = text[start:end]
            # In "80_m_S", S is the south boom.
            eligible = (start or "/" in spelling) and spelling not in ("m_S", "m S")
            if eligible and (unit := find_unit(spelling)):
                found.append((unit, start, end))
                taken = count
                break
        else:
            if (glued := _GLUED_UNIT.search(pieces[first][0])) and (unit := find_unit(glued[0])):
                found.append((unit, start + glued.start(), start + glued.end()))
        first += taken
    return found


@lru_cache(4096)
def is_unit(cell: str) -> bool:
    """Whether a cell holds nothing but a unit, of any quantity."""
    return bool(_OTHER_UNITS.fullmatch(cell) or find_unit(cell[:40].strip("()[]")))


def words(text: str) -> list[str]:
    """
    >>> words("Höhe_ÜberNN (m)")
    ['hohe', 'uber', 'nn', 'm']
    """
    return [fold(word) for word in _WORD.findall(text[:_LONGEST])]


def fold(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


@lru_cache(4096)
def _kind(word: str) -> str | None:
    plain = fold(word)
    kind = next((kind for kind, pattern in KINDS.items() if pattern.fullmatch(plain)), None)
    # "De Bilt" and mast "A" are names.
    return None if kind == "filler" and word[0].isupper() and len(word) < 3 else kind
