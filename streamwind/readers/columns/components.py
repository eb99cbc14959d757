"""Pairs of columns that hold the wind's components towards east and north."""

import re
from collections.abc import Iterable

from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import label, words

_U = r"(wind|wnd)?{}(wnd|wind|grd|as?|met|vel|comp\w*)?"
# Words for the two axes that mean a component by themselves.
_AXES = (
    (_U.format("u"), _U.format("v")),
    ("[uvw]x", "[uvw]y"),
    (r"eastwards?|zonale?", r"northwards?|meridi[oe]n\w*"),
)
# These name a boom or a station as often, and so need "wind", and beside "speed" one more sign.
_LOOSE_AXES = (("x", "y"), ("e|east|ew|we|ost|est", "n|north|ns|sn|nord"))
_COMPONENT = re.compile(r"[ck]ompo[ns]\w*|comp|vector|vec")


def component_pairs(table: Table, free: Iterable[int]) -> dict[tuple[int, int], str]:
    """Eastward and northward columns whose names differ in nothing else, and what is left."""
    names = {i: words(re.split(r"[(\[]", table.names[i])[0]) for i in free}
    pairs = {}
    for axes in (*_AXES, *_LOOSE_AXES):
        east, north = (_by_remainder(names, axis) for axis in axes)
        for rest in (rest for rest in east if rest in north):
            pair, plain = (
                (east[rest], north[rest]),
                [w for w in rest if not _COMPONENT.fullmatch(w)],
            )
            about = label(" ".join(plain))
            if about.role in ("other", "gust", "direction") or "water" in rest:
                continue
            named = len(plain) < len(rest) or about.rank < 2
            if axes in _AXES or (about.wind and (named or is_signed(table, pair))):
                pairs[pair] = _station_in(table.names[pair[0]], words(about.rest))
    return pairs


def is_signed(table: Table, pair: tuple[int, int]) -> bool:
    """Whether either has negative numbers, other than codes such as −99."""
    numbers = [table.sample(index).numbers() for index in pair]
    return any(((each < 0) & (each > -50) & (each != -1) & (each != -9)).any() for each in numbers)


def _by_remainder(names: dict[int, list[str]], axis: str) -> dict[tuple[str, ...], int]:
    pattern = re.compile(axis)
    return {
        (*name[:place], *name[place + 1 :]): index
        for index, name in names.items()
        for place, word in enumerate(name)
        if pattern.fullmatch(word)
    }


def _station_in(name: str, rest: list[str]) -> str:
    """The words as the name spells them."""
    found = re.search(r"(?i)(?<![^\W\d_])" + r"[\W_]*".join(map(re.escape, rest)), name)
    return found[0] if found else " ".join(rest)
