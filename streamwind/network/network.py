"""A network: the unit of state, ordering and scale-out."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.errors import InputError
from streamwind.network.geometry import cluster, project
from streamwind.network.stations import Station


class Network:
    """Stations in a fixed order, which every array in the package follows.

    `positions` are kilometres east and north, (stations, 2); `distances` are kilometres between
    stations; `sides` names each group of stations that share one spatial fit, by their indices.
    """

    def __init__(self, name: str, stations: Iterable[Station]) -> None:
        self.name = name
        # Sorted, so that the order of a stations file's rows changes no forecast.
        self.stations = tuple(sorted(stations, key=lambda station: station.id))
        self.ids = tuple(station.id for station in self.stations)
        if not self.ids:
            raise InputError(f"network {name!r} has no stations")
        repeated, count = Counter(self.ids).most_common(1)[0]
        if count > 1:
            raise InputError(f"network {name!r} lists station {repeated!r} {count} times")
        self.index = {station: column for column, station in enumerate(self.ids)}
        self.positions: Floats = project(
            np.array([station.latitude for station in self.stations], dtype=float),
            np.array([station.longitude for station in self.stations], dtype=float),
        )
        self.distances: Floats = np.linalg.norm(self.positions[:, None] - self.positions, axis=-1)
        self.sides = self._divide()
        farms = [station.farm for station in self.stations]
        self.farms: dict[str, Ints] = {
            farm: np.flatnonzero([f == farm for f in farms])
            for farm in sorted(set(filter(None, farms)))
        }

    def __len__(self) -> int:
        return len(self.stations)

    def nearest(self, count: int) -> Ints:
        """Each station's closest others, nearest first: (stations, min(count, stations − 1))."""
        apart = self.distances + np.diag(np.full(len(self), np.inf))
        return np.argsort(apart, kind="stable")[:, : min(count, len(self) - 1)]

    def _divide(self) -> dict[str, Ints]:
        """The named sides, which unnamed stations join by proximity; with no names, clusters."""
        named = np.flatnonzero([bool(station.side) for station in self.stations])
        if not named.size:
            return {str(number): side for number, side in enumerate(cluster(self.positions), 1)}
        closest = named[self.distances[:, named].argmin(axis=1)]
        names = [
            str(station.side or self.stations[other].side)
            for station, other in zip(self.stations, closest, strict=True)
        ]
        return {side: np.flatnonzero([n == side for n in names]) for side in sorted(set(names))}
