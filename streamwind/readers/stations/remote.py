"""A warning for a station that lies far from the rest, as one with a wrong sign does."""

import logging
from collections.abc import Sequence

import numpy as np

from streamwind.network import Station
from streamwind.readers.diagnostics import listed, quoted

log = logging.getLogger(__name__)

_EARTH_RADIUS = 6371.0  # km, the mean
# km. No wind travels this far in the three hours that alerts look ahead.
_FAR = 1000
# By judgement: a continent's network has its edge at two or three times the median distance.
_TIMES_THE_MEDIAN = 5


def warn_of_remote_stations(stations: Sequence[Station], place: str) -> None:
    """Distances are along great circles, from the station nearest the network's median place."""
    north, east = np.radians([(station.latitude, station.longitude) for station in stations]).T
    points = np.stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], 1
    )
    centre = points[(points @ np.median(points, axis=0)).argmax()]
    distances = _EARTH_RADIUS * np.arccos(np.clip(points @ centre, -1, 1))
    usual = np.quantile(distances, 0.5, method="lower")
    remote = np.flatnonzero(distances > max(_FAR, _TIMES_THE_MEDIAN * usual)).tolist()
    if remote:
        names = listed(f"{quoted(stations[i].id)} ({distances[i]:,.0f} km)" for i in remote)
        log.warning(
            "far from the other stations in %s: %s; is a coordinate wrong or swapped?",
            place,
            names,
        )
