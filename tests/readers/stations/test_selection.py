import pytest

from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers import read_observations, stations_for

TWO = "time,station,speed\n2024-03-15 13:00,A,5\n2024-03-15 13:00,B,6\n"


def test_one_station_needs_no_list(save):
    observations = read_observations([save("time,speed\n2024-03-15 13:00,5\n")])
    assert [station.id for station in stations_for(observations, None)] == ["mast"]


def test_coordinates_in_the_files_replace_the_list(save):
    columns = save("time,station,speed,lat,lon\n2024-03-15 13:00,A,5,50,4\n", "a.csv")
    above = save("Latitude = S 33.5\nLongitude = E 18\ntime,speed\n2024-03-15 13:00,5\n", "B.csv")
    stations = stations_for(read_observations([columns, above]), None)
    assert stations == (Station("A", 50, 4), Station("B", -33.5, 18))


def test_several_stations_without_coordinates_need_the_list(save):
    with pytest.raises(InputError, match=r"--stations.*'A', 'B'"):
        stations_for(read_observations([save(TWO)]), None)


def test_stations_missing_from_the_list_are_named(save, caplog):
    observations = read_observations([save(TWO)])
    listed = stations_for(observations, save("station,lat,lon\nA,1,2\n", "stations.csv"))
    assert listed == (Station("A", 1, 2),)
    assert "left out" in caplog.text
    assert "'B'" in caplog.text
    with pytest.raises(InputError, match="lists 'C', but not 'A', 'B'"):
        stations_for(observations, save("station,lat,lon\nC,1,2\n", "stations.csv"))
