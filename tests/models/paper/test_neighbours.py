import numpy as np
import pytest
from scipy import stats

from streamwind.models.paper.directions import fit_directions
from streamwind.models.paper.neighbours import choose_neighbours
from streamwind.network import Network, Station

HOURS = 500


def directions(*components, count=HOURS):
    """Equal shares of von Mises draws, one for each (degrees, concentration)."""
    rng = np.random.default_rng(0)
    draws = [rng.vonmises(np.radians(at), k, count // len(components)) for at, k in components]
    return np.degrees(np.concatenate(draws)) % 360


def around(*places):
    """Station 0, and the others at (bearing, km) from it."""
    stations = [Station("00", 0, 0)]
    for number, (bearing, km) in enumerate(places, 1):
        east, north = km / 111 * np.sin(np.radians(bearing)), km / 111 * np.cos(np.radians(bearing))
        stations.append(Station(f"{number:02}", north, east))
    return Network("around", stations)


def noise(network):
    return np.random.default_rng(1).gamma(8, size=(HOURS, len(network)))


@pytest.mark.parametrize(
    "components", [[(358, 4)], [(80, 12), (270, 6)], [(20, 15), (140, 15), (260, 15)]]
)
def test_bic_finds_the_components(components):
    mixture = fit_directions(directions(*components, count=1500).round(-1))
    order = np.argsort(mixture.locations)
    locations, concentrations = np.transpose(components)
    assert np.degrees(mixture.locations[order]) == pytest.approx(locations, abs=3)
    assert mixture.concentrations[order] == pytest.approx(concentrations, rel=0.25)


def test_the_density_is_scipys():
    mixture, angles = fit_directions(directions((80, 12), (270, 6))), np.linspace(0, 6, 7)
    terms = stats.vonmises.pdf(angles[:, None], mixture.concentrations, mixture.locations)
    assert mixture.component_densities(angles) == pytest.approx(mixture.weights * terms)


def test_a_stuck_vane_is_one_direction():
    assert np.degrees(fit_directions(np.full(100, 90.0)).locations) == pytest.approx([90])


def test_neighbours_lie_upwind_within_an_eighth_of_pi_and_the_mean_distance():
    network = around((270, 20), (288, 20), (298, 20), (90, 20), (350, 20), (15, 20), (270, 400))
    chosen = choose_neighbours(network, 0, noise(network), directions((270, 20), (0, 20)))
    assert chosen.stations == (1, 2, 5, 6)


def test_a_silent_station_is_no_neighbour():
    network = around((270, 20), (275, 25), (90, 400))
    speed = noise(network)
    speed[-30:, 1] = np.nan
    assert choose_neighbours(network, 0, speed, directions((270, 20))).stations == (2,)


def test_directions_in_a_calm_do_not_count():
    network = around((270, 20), (0, 20), (90, 400))
    speed, direction = noise(network), directions((270, 20))
    speed[::3, 0] = direction[::3] = 0
    assert choose_neighbours(network, 0, speed, direction).stations == (1,)


@pytest.mark.parametrize(("hours", "count"), [(25, 0), (30, 2), (HOURS, 10)])
def test_the_nearest_are_kept_as_far_as_the_data_allow(hours, count):
    network = around(*((270, 5 + step) for step in range(14)), (90, 2000))
    chosen = choose_neighbours(network, 0, noise(network)[:hours], directions((270, 20))[:hours])
    assert chosen.stations == tuple(range(1, count + 1))


def test_without_a_vane_neighbours_are_those_whose_wind_comes_first():
    network = around(*((60 * step, 20) for step in range(6)), (270, 400))
    speed = noise(network)
    speed[1:, 0] = speed[:-1, [2, 3, 5, 7]].mean(axis=1)
    chosen = choose_neighbours(network, 0, speed, np.full(HOURS, np.nan))
    assert (chosen.stations, chosen.directions) == ((2, 3, 5), ())
