import numpy as np
import pytest
from pyproj import Geod

from streamwind.datasets.towers import TOWERS
from streamwind.errors import InputError
from streamwind.network import Network, Station


def test_distances_agree_with_geodesics():
    network = Network("towers", TOWERS)
    first, *others = network.stations
    for index, other in enumerate(others, 1):
        ends = first.longitude, first.latitude, other.longitude, other.latitude
        metres = Geod(ellps="WGS84").inv(*ends)[2]
        assert network.distances[0, index] == pytest.approx(metres / 1000, rel=1e-3)


def test_the_towers_sides_have_the_papers_median_distances():
    network = Network("towers", TOWERS)
    for side, published in {"east": 94.6, "west": 113.3}.items():
        apart = network.distances[np.ix_(network.sides[side], network.sides[side])]
        assert np.median(apart[apart > 0]) == pytest.approx(published, rel=0.01)


def test_a_network_may_straddle_the_date_line():
    network = Network("fiji", [Station("A", -17, 179.9), Station("B", -17, -179.9)])
    assert network.distances[0, 1] == pytest.approx(21.3, abs=0.1)


@pytest.mark.parametrize("count", [1, 14, 15, 45, 200])
def test_unnamed_sides_are_clusters_of_about_a_dozen(count):
    places = np.random.default_rng(0).uniform(50, 53, (count, 2))
    network = Network("grid", [Station(f"S{i}", *place) for i, place in enumerate(places)])
    assert sorted(np.concatenate(list(network.sides.values()))) == list(range(count))
    assert all(min(count, 7) <= len(side) <= 14 for side in network.sides.values())


def test_clusters_keep_distant_groups_apart():
    stations = [Station(f"S{i:02}", 50 + i / 100, 10 * (i % 2)) for i in range(20)]
    assert [set(side % 2) for side in Network("two", stations).sides.values()] == [{0}, {1}]


def test_a_station_with_no_side_joins_the_nearest():
    stations = [Station("A", 50, 0, side="w"), Station("B", 50, 9), Station("C", 50, 10, side="e")]
    sides = Network("mixed", stations).sides
    assert {name: side.tolist() for name, side in sides.items()} == {"e": [1, 2], "w": [0]}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"latitude": -121.7, "longitude": 45.7}, "latitude -121.7 .* swapped"),
        ({"longitude": 512345.0}, "longitude 512345 .* metres"),
        ({"latitude": float("nan")}, "latitude nan"),
        ({"hub_height": 80}, "needs a sensor_height"),
        ({"sensor_height": 0}, "sensor_height must be a positive number"),
        ({"cut_out": 20, "restart": 21}, "restart 21 is above cut_out 20"),
    ],
)
def test_an_impossible_station_is_refused_by_name(fields, cause):
    with pytest.raises(InputError, match=f"station 'A': .*{cause}"):
        Station(**{"id": "A", "latitude": 45, "longitude": -121} | fields)


def test_a_station_listed_twice_is_refused():
    with pytest.raises(InputError, match="'A' 2 times"):
        Network("twice", [Station("A", 1, 1), Station("A", 2, 2)])
