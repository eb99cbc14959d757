import json

import pytest

from streamwind.network import Station

BERLIN, LONDON, YORK = Station("B", 52.5, 13.4), Station("L", 51.5, 359.9), Station("Y", 40.7, -74)


@pytest.fixture
def samples(shared):
    return shared / "guidance"


def answer(latitude=52.5, times=("2024-01-01T00:00", "2024-01-01T01:00"), **hourly):
    units = dict.fromkeys(hourly, "m/s")
    place = {"latitude": latitude, "longitude": 13.4, "utc_offset_seconds": 3600}
    return place | {"hourly_units": units, "hourly": {"time": list(times), **hourly}}


def test_open_meteos_csv(read, refusal, samples):
    path = samples / "open-meteo/open-meteo-52.52N13.42E38m.csv"
    found = read(path, stations=[BERLIN, LONDON], delay=9)
    assert (found.times[0], found.available[0]) == ("2024-11-14 00:00", "2024-11-14 09:00")
    assert (found.speeds[0], found.directions[0], found.gusts[0]) == (1.861, 216, 4.111)
    assert {*found.stations} == {"B"}
    assert "no answer is for a place within 50 km of 'L'" in found.report
    higher = read(path, delay=9, speed_column="wind_speed_80m")
    assert (higher.speeds[0], higher.directions[0]) == (5.444, 224)
    assert "no run time" in refusal(path)
    assert "the stations' own coordinates" in refusal(path, stations=[LONDON], delay=9)


def test_open_meteos_json_in_local_time_and_knots_with_several_models(read, samples):
    path = samples / "open-meteo/multi_model_2023-05-16.json"
    found = read(path, delay=6)
    assert found.times[0] == "2023-05-16 05:00"
    assert (found.speeds[0], found.directions[0], found.gusts[0]) == (2.161, 68, None)
    other = read(path, delay=6, speed_column="wind_speed_10m_gfs_seamless")
    assert (other.speeds[0], other.directions[0], other.gusts[0]) == (2.212, 36, 5.299)


def test_met_norways_answers_go_to_the_stations_that_they_are_for(read, samples):
    table = read(samples / "met-norway", stations=[LONDON, YORK]).table
    first = table.groupby("station").head(2)[["speed", "direction"]]
    assert first.to_numpy().tolist()[:3] == [[2.3, 349.3], [2.7, 346.1], [3.8, 243.4]]
    # It was published at 01:30, but begins at 11:00, the hour in which it was downloaded.
    assert {*table["available_time"].astype(str)} == {"2020-07-20 12:00:00+00:00"}


def test_neighbours_each_take_their_own_place(read):
    places = [answer(52.5, wind_speed_10m=[1, 2]), answer(52.6, wind_speed_10m=[3, None])]
    found = read(json.dumps(places), stations=[BERLIN, Station("N", 52.58, 13.4)], delay=1)
    assert (found.stations, found.speeds) == (["B", "B", "N"], [1, 2, 3])


def test_a_table_of_several_places_with_days_below(read):
    text = (
        "location_id,latitude,longitude,elevation,utc_offset_seconds,timezone\n"
        "0,52.5,13.4,38,3600,Europe/Berlin\n1,51.5,-0.1,25,0,Europe/London\n\n"
        "location_id,Time,Wind speed 10m (m/s)\n"
        "0,2024-01-01T01:00,1\n0,2024-01-01T02:00,2\n1,2024-01-01T00:00,3\n1,2024-01-01T01:00,4\n\n"
        "location_id,time,wind_speed_10m_max (m/s)\n0,2024-01-01,9\n1,2024-01-01,9\n"
    )
    found = read(text, stations=[BERLIN, LONDON], delay=1)
    assert found.speeds == [1, 2, 3, 4]
    assert found.times == ["2024-01-01 00:00", "2024-01-01 01:00"] * 2


def test_unix_times_are_utc_and_members_are_pooled(read):
    members = {
        "wind_speed_10m": [4],
        "wind_speed_10m_member01": [6],
        "wind_speed_10m_member02": [8],
    }
    found = read(json.dumps(answer(times=[1704067200], **members)), delay=1)
    assert (found.times, found.speeds, found.spreads) == (["2024-01-01 00:00"], [6], [2])


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (answer(times=["2024-01-01T00:00", "2024-03-01T00:00"], wind_speed_10m=[1, 2]), "future"),
        (answer(temperature_2m=[1, 2]), "hourly=wind_speed_10m"),
        (answer(wind_speed_10m=[1]), "not an answer as Open-Meteo gives"),
        ({"error": True, "reason": "Latitude must be in range"}, "refusal, 'Latitude must"),
        ({"properties": {"meta": {"updated_at": ""}, "timeseries": []}}, "has no 'geometry'"),
    ],
)
def test_an_answer_that_is_no_run_says_why(refusal, document, message):
    assert message in refusal(json.dumps(document), delay=1)


def test_a_download_that_was_cut_short_says_so(refusal):
    assert "download it again" in refusal(json.dumps(answer(wind_speed_10m=[1, 2]))[:-9], delay=1)
