"""A provider's answer for one position, and which stations it stands for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from streamwind.errors import InputError
from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.guidance.interpolation import NEAR_KM, distances_km
from streamwind.readers.guidance.steps import Request, Steps

# Answers this close are for the same place, with its coordinates rounded another way.
_SAME_KM = 0.01


@dataclass(frozen=True)
class Answer:
    """`steps` has time (seconds since 1970) and the wind; `source` says what they were read from.

    No provider states when its model started, so `run_time` is the earliest time in the answer.
    `published` is when the provider last changed it, if it says.
    """

    latitude: float
    longitude: float
    run_time: int
    steps: pd.DataFrame
    source: str
    published: int = 0


@dataclass(frozen=True)
class SavedAnswer:
    """An answer in a file. `name` is its station's if none are listed."""

    answer: Answer
    available_time: float
    name: str
    report: ReadReport

    def at(self, station: str) -> Steps:
        times = {"run_time": self.answer.run_time, "available_time": self.available_time}
        columns = {name: values.to_numpy() for name, values in self.answer.steps.items()}
        return Steps.of(self.report, station=station, **times, **columns)


def steps_at_stations(saved: Sequence[SavedAnswer], request: Request) -> list[Steps]:
    """Each station takes the answers for the position nearest to it, from whichever files."""
    places = np.array([(each.answer.latitude, each.answer.longitude) for each in saved])
    one_place = distances_km(*places.T, *places[0]).max() < _SAME_KM
    stations, only = request.placed_stations(), request.only_station()
    if only and one_place and (request.options.station or not stations):
        return [each.at(only) for each in saved]
    if not stations:
        if only:
            raise InputError("the answers are for several places; give --stations, to match them")
        return [each.at(each.name) for each in saved]

    parts, far, unused = [], [], set(range(len(saved)))
    for station in stations:
        km = distances_km(places[:, 0], places[:, 1], station.latitude, station.longitude)
        if km.min() > NEAR_KM:
            far.append(station.id)
            continue
        for index in np.flatnonzero(km < km.min() + _SAME_KM).tolist():
            parts.append(saved[index].at(station.id))
            unused.discard(index)
    lack = f"no answer is for a place within {NEAR_KM} km of {quoted(*far)}"
    if not parts:
        raise InputError(
            f"{saved[0].report.place} is for latitude {places[0, 0]:g}, longitude "
            f"{places[0, 1]:g}, and {lack}; ask the provider for the stations' own coordinates"
        )
    if far:
        parts[0].report.note("warning", lack)
    for index in sorted(unused):
        north, east = places[index]
        saved[index].report.note("skipped", f"{north:g}, {east:g} is no station's nearest place")
    return parts
