"""The `stations` argument of the Python interface, in any of its forms."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers.stations.station_list import read_stations, stations_from_frame

StationsLike: TypeAlias = str | os.PathLike[str] | Mapping[Any, Any] | Iterable[Station]


def as_stations(given: StationsLike) -> tuple[Station, ...]:
    """From a file's path, a frame, `{station: (latitude, longitude)}` or `Station` objects."""
    if isinstance(given, str | os.PathLike):
        stations = read_stations(Path(given))
    elif isinstance(given, pd.DataFrame):
        stations = stations_from_frame(given)
    elif isinstance(given, Mapping):
        stations = tuple(_placed(str(name), place) for name, place in given.items())
    else:
        stations = tuple(given) if isinstance(given, Iterable) else ()
    if not stations or not all(isinstance(station, Station) for station in stations):
        raise InputError(
            "give the stations as {station: (latitude, longitude)}, a stations file or frame, "
            f"or a list of Station, not {given!r:.80}"
        )
    return tuple(sorted(stations, key=lambda station: station.id))


def _placed(name: str, place: Any) -> Station:
    try:
        latitude, longitude = map(float, place)
    except (TypeError, ValueError):
        raise InputError(f"station {name!r} needs (latitude, longitude), not {place!r}") from None
    return Station(name, latitude, longitude)
