"""From a grid of any projection to the stations' positions, by its nodes' coordinates alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamwind.arrays import Bools, Floats, Ints
from streamwind.network import Station

EARTH_RADIUS_KM = 6371.0
# A provider answers for its nearest node, which on a grid of half a degree is up to 40 km off.
NEAR_KM = 50
# A cell is almost a parallelogram, for which one step of Newton's method is exact.
_NEWTON_STEPS = 4
# The share of a cell by which a station may miss it, so that one on an edge is not lost.
_EDGE = 1e-3


@dataclass(frozen=True)
class Stencil:
    """For each station, four nodes of the flattened grid and their weights: (stations, 4).

    `turn` is the angle from east to the grid's rows there, anticlockwise in radians, or NaN.
    """

    nodes: Ints
    weights: Floats
    turn: Floats

    @property
    def inside(self) -> Bools:
        return self.weights.sum(axis=1) > 0

    def blend(self, values: NDArray[Any]) -> NDArray[Any]:
        """From (..., stations, 4) to (..., stations). Nodes with no value are left out."""
        weights = np.where(np.isnan(values), 0, self.weights)
        with np.errstate(invalid="ignore"):
            return (np.nan_to_num(values) * weights).sum(axis=-1) / weights.sum(axis=-1)


def stencil_of(
    latitude: Floats, longitude: Floats, stations: Sequence[Station], reach_km: float | None = None
) -> Stencil:
    """Bilinear in the cell around each station, where the coordinates are (rows, columns).

    Failing that, the nearest node within `reach_km`, which by default is the nodes' spacing.
    """
    nodes, weights = np.zeros((len(stations), 4), np.int64), np.zeros((len(stations), 4))
    turn = np.full(len(stations), np.nan)
    has_cells = latitude.ndim == 2 and min(latitude.shape) > 1
    # A pole is a whole row of nodes. Drawn apart, the one on the station's meridian is nearest.
    vectors = np.nan_to_num(
        _unit_vectors(latitude.ravel().clip(-89.999, 89.999), longitude.ravel())
    )
    for row, station in enumerate(stations):
        position = station.latitude, station.longitude
        nodes[row] = nearest = int((vectors @ _unit_vectors(*position)).argmax())
        if has_cells:
            mesh = _Mesh(latitude, longitude, station)
            turn[row] = mesh.turn(nearest)
            if cell := mesh.cell(nearest):
                nodes[row], weights[row] = cell
                continue
        node = latitude.flat[nearest], longitude.flat[nearest]
        reach = reach_km
        if reach is None:
            others = distances_km(latitude.ravel(), longitude.ravel(), *node)
            spacing = others[others > _EDGE].min(initial=np.inf)
            reach = NEAR_KM if np.isinf(spacing) else spacing / (2 if has_cells else 1)
        weights[row, 0] = distances_km(*node, *position) <= reach
    return Stencil(nodes, weights, turn)


def distances_km(latitude: Any, longitude: Any, from_latitude: Any, from_longitude: Any) -> Floats:
    chord = _unit_vectors(latitude, longitude) - _unit_vectors(from_latitude, from_longitude)
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(np.linalg.norm(chord, axis=-1) / 2, 1))


def _unit_vectors(latitude: Any, longitude: Any) -> Floats:
    north, east = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)


class _Mesh:
    """The nodes around a station, as complex numbers: degrees of arc east and north of it."""

    def __init__(self, latitude: Floats, longitude: Floats, station: Station) -> None:
        self._latitude, self._longitude, self._station = latitude, longitude, station
        self._rows, self._columns = latitude.shape
        middle = self._rows // 2
        seam, step = (abs(self._at(middle, 0) - self._at(middle, i)) for i in (-1, 1))
        span = abs(np.diff(np.unwrap(longitude[middle], period=360))).sum()
        self._wraps = span > 180 and seam < 2 * max(step, 360 / self._columns)

    def _at(self, row: int, column: int) -> complex:
        node = row, column % self._columns
        east = (self._longitude[node] - self._station.longitude + 180) % 360 - 180
        north = self._latitude[node] - self._station.latitude
        return complex(east * np.cos(np.radians(self._station.latitude)), north)

    def turn(self, node: int) -> float:
        row, column = divmod(node, self._columns)
        before, after = max(column - 1, 0), min(column + 1, self._columns - 1)
        return float(np.angle(self._at(row, after) - self._at(row, before)))

    def cell(self, node: int) -> tuple[list[int], list[float]] | None:
        """Of the four cells that meet at a node, the one that holds the station."""
        near_row, near_column = divmod(node, self._columns)
        for row, column in product((near_row - 1, near_row), (near_column - 1, near_column)):
            if 0 <= row < self._rows - 1 and (self._wraps or 0 <= column < self._columns - 1):
                corners = list(product((row, row + 1), (column, column + 1)))
                shares = _invert_bilinear(*(self._at(*corner) for corner in corners))
                if (abs(shares - 0.5) <= 0.5 + _EDGE).all():
                    s, t = shares.clip(0, 1)
                    nodes = [j * self._columns + i % self._columns for j, i in corners]
                    return nodes, [(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t]
        return None


def _invert_bilinear(a: complex, b: complex, c: complex, d: complex) -> Floats:
    """The (s, t) at which a + (b − a)s + (c − a)t + (a − b − c + d)st is zero, or NaN."""
    s, t, twist = 0.5, 0.5, a - b - c + d
    for _ in range(_NEWTON_STEPS):
        miss = a + (b - a) * s + (c - a) * t + twist * s * t
        by_s, by_t = b - a + twist * t, c - a + twist * s
        if not (area := (by_s.conjugate() * by_t).imag):
            return np.full(2, np.nan)
        s, t = s - (miss.conjugate() * by_t).imag / area, t - (by_s.conjugate() * miss).imag / area
    return np.array([s, t])
