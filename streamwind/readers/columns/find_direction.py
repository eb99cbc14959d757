"""Which column holds the direction that goes with a speed."""

import re

import numpy as np

from streamwind.readers.files.table import Table
from streamwind.readers.names.compass_points import compass_degrees
from streamwind.readers.names.labels import Label, height_of, words
from streamwind.readers.names.vocabulary import MOVING, NACELLE, RELATIVE

# A turbine yaws once it is some 10° off the wind. The rest is a margin, by judgement, for calms.
_AHEAD, _LEAST_AHEAD, _LEAST_TO_THE_LEFT = 45, 0.6, 0.1
# Letters in common by which two names in an unknown language, like Vindhraði, speak of one thing.
_STEM = 4
_IN_DEGREES = re.compile(r"(?i)[(\[ _](°|º|deg|degrees?|grad[eo]?s?)[)\]]?$")
_OTHER_ANGLE = re.compile(r"azimuth?|zenith?|angle|pitch|position|tilt|roll|elevation|nacelle")

# Of the wind, these may count from north or from a bow or nacelle.
_BEARING = re.compile(r"(?i)angle|azimuth?|heading")


def best_vanes(table: Table, labels: list[Label], speed: int, vanes: list[int]) -> list[int]:
    """The speed's own; or else the nearest in height, that says wind, and is in degrees."""
    height = height_of(labels[speed])

    def preference(index: int) -> tuple[float, ...]:
        sample, own = table.sample(index), height_of(labels[index])
        distance = abs(own - height) if own is not None and height is not None else np.inf
        same = words(labels[index].rest) == words(labels[speed].rest)
        return same, -distance, labels[index].wind, sample.mostly(r"[-+]?[\d.,]+ ?°?")

    preferences = {index: preference(index) for index in vanes}
    return [index for index in vanes if preferences[index] == max(preferences.values())]


def unnamed_vanes(
    table: Table, labels: list[Label], speed: int, free: list[int]
) -> tuple[list[int], list[int]]:
    """Columns that no name calls a direction: those that surely are one, and those that may be."""
    sure, possible = list[int](), list[int]()
    for index in free:
        name = words(table.names[index])
        if index == speed or labels[index].role not in (None, "speed") or labels[index].unit:
            continue
        if any(p.fullmatch(word) for p in (_OTHER_ANGLE, MOVING, NACELLE) for word in name):
            if labels[index].wind and _BEARING.fullmatch(labels[index].rest):
                possible.append(index)
            continue
        sample = table.sample(index)
        if sample.mostly(r"\pL[\pL ,-]{0,40}"):
            degrees = np.array(compass_degrees(sample.texts.to_pylist(), " ".join(table.names)))
            # Flags and sides are letters too, but are fewer and are never as fine as NNE.
            if np.isnan(degrees[sample.codes]).mean() < 0.5 and (
                labels[index].wind or (degrees % 45 > 0).any()
            ):
                sure.append(index)
        elif labels[index].role is None and _IN_DEGREES.search(table.title(index).strip()):
            stems = [{w[:_STEM] for w in words(table.names[i]) if w[3:]} for i in (index, speed)]
            (sure if stems[0] & stems[1] else possible).append(index)
    return sure, possible


def is_relative(table: Table, index: int) -> bool:
    """Whether a direction is a turbine's vane, which measures from the nacelle's heading."""
    names = [words(name) for name in table.names]
    own = names.pop(index)
    if any(map(RELATIVE.fullmatch, own)):
        return True
    if not any(NACELLE.fullmatch(word) for name in names for word in name):
        return False
    sample = table.sample(index)
    angles = sample.numbers()[sample.codes]
    angles = angles[(abs(angles) <= 360) & ~np.isin(angles, (-99, -99.9, -99.99))]
    # Seen from the nacelle the wind is ahead: a little to the left as often as to the right.
    left = ((angles < 0) & (angles > -_AHEAD)).sum() > _LEAST_TO_THE_LEFT * len(angles)
    ahead = (abs((angles + 180) % 360 - 180) < _AHEAD).sum() > _LEAST_AHEAD * len(angles)
    return bool(ahead and (left or "vane" in own))
