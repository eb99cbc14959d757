"""The choice of each station's off-site predictors."""

import math
from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.models.paper.directions import fit_directions
from streamwind.models.paper.stages import affordable_slopes
from streamwind.network import Network

HALF_SECTOR = math.pi / 8
MOST_UPWIND = 10  # as many as any of the paper's stations had
MOST_CORRELATED = 3
_FEWEST_HOURS = 24


@dataclass(frozen=True)
class Neighbourhood:
    """A station's predictors, and its dominant directions in degrees if it has a vane."""

    stations: tuple[int, ...] = ()
    directions: tuple[float, ...] = ()


def choose_neighbours(
    network: Network, station: int, speed: Floats, direction: Floats
) -> Neighbourhood:
    """Choose from a window of the network's speeds and of this station's directions."""
    candidates = _within_reach(network, station, speed)
    own = speed[:, station]
    known = direction[np.isfinite(direction) & (own > 0)]  # a vane in a calm points anywhere
    most = max(affordable_slopes(own[:, None]), 0)
    if len(known) < _FEWEST_HOURS:
        return Neighbourhood(_sorted(most_correlated(speed, station, candidates)[:most]))
    mixture = fit_directions(known)
    dominant = mixture.locations[np.argsort(-mixture.weights, kind="stable")]
    chosen = upwind(network, station, candidates, dominant)[:most]
    return Neighbourhood(_sorted(chosen), tuple(np.degrees(dominant).tolist()))


def upwind(network: Network, station: int, candidates: Ints, directions: Floats) -> Ints:
    """Return the candidates whose bearing is within ±π/8 of a direction, in radians from north."""
    east, north = (network.positions[candidates] - network.positions[station]).T
    in_sector = np.cos(np.arctan2(east, north)[:, None] - directions) >= math.cos(HALF_SECTOR)
    has_bearing = network.distances[station, candidates] > 0
    return candidates[in_sector.any(axis=1) & has_bearing][:MOST_UPWIND]


def most_correlated(speed: Floats, station: int, candidates: Ints) -> Ints:
    """Return the candidates whose speed an hour earlier correlates best with the station's."""
    own, earlier = speed[1:, [station]], speed[:-1, candidates]
    paired = np.isfinite(own) & np.isfinite(earlier)
    pairs = paired.sum(axis=0)

    def centred(values: Floats) -> Floats:
        mean = np.where(paired, values, 0).sum(axis=0) / np.maximum(pairs, 1)
        return np.where(paired, values - mean, 0)

    own, earlier = centred(own), centred(earlier)
    spread = np.sqrt((own**2).sum(axis=0) * (earlier**2).sum(axis=0))
    correlation = (own * earlier).sum(axis=0) / np.maximum(spread, 1e-9)
    best = np.argsort(-correlation, kind="stable")
    return candidates[best[correlation[best] > 1e-6][:MOST_CORRELATED]]


def _within_reach(network: Network, station: int, speed: Floats) -> Ints:
    """Return the others within the mean distance between stations, nearest first.

    They must have reported in the last day, and in half of the hours that this station has.
    """
    count, distances = len(network), network.distances[station]
    reach = network.distances.sum() / max(count * (count - 1), 1)
    seen = np.isfinite(speed)
    shared_hours = seen[seen[:, station]].sum(axis=0)
    reporting = seen[-_FEWEST_HOURS:].any(axis=0) & (2 * shared_hours >= shared_hours[station])
    eligible = (distances <= reach) & reporting & (np.arange(count) != station)
    nearest_first = np.argsort(distances, kind="stable")
    return nearest_first[eligible[nearest_first]]


def _sorted(stations: Ints) -> tuple[int, ...]:
    return tuple(sorted(stations.tolist()))
