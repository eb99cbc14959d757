import pytest

from streamwind.config import load_config
from streamwind.readers import as_stations, read_observations, stations_for

PLACES = {"A": (45.7, -121.6), "B": (45.5, -122.2), "C": (45.9, -118.6), "D": (45.8, 119.5)}


def listing(places):
    return "station,lat,lon\n" + "".join(f"{s},{n},{e}\n" for s, (n, e) in places.items())


@pytest.mark.parametrize("source", ["file", "python", "observations"])
def test_a_replay_names_a_station_far_from_the_rest_once(save, caplog, source):
    rows = "".join(f"2024-03-15 13:00,{s},5,{n},{e}\n" for s, (n, e) in PLACES.items())
    observations = read_observations([save(f"time,station,speed,lat,lon\n{rows}")])
    given = {"file": save(listing(PLACES), "list.csv"), "python": as_stations(PLACES)}
    assert len(stations_for(observations, given.get(source))) == 4
    (message,) = caplog.messages
    assert ": 'D' (8," in message


@pytest.mark.parametrize(
    ("places", "warned"),
    [
        (PLACES, True),
        ({"Lisbon": (39, -9), "Paris": (49, 2), "Rome": (42, 12), "Oslo": (60, 11)}, False),
        ({"A": (-17, 179.9), "B": (-17, -179.9), "C": (-17, 180.2)}, False),
    ],
)
def test_the_services_networks_are_checked_on_the_globe(save, caplog, places, warned):
    save(listing(places), "list.csv")
    load_config(save('[networks.n]\nstations = "list.csv"\n', "config.toml")).load_networks()
    assert ("far from the other stations" in caplog.text) == warned
