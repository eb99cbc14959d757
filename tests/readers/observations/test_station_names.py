import logging

import pytest

from streamwind.network import Station
from streamwind.readers import read_guidance, read_observations, stations_for
from tests.readers.samples import hourly

JANUARY, FEBRUARY = "2024-01-31 20:00", "2024-02-01 00:00"


def month(top, first, column="", speed=5):
    return hourly(top, *[f"{speed}{column}"] * 4, first=first)


@pytest.mark.parametrize(
    ("top", "column", "name"),
    [
        ("Estación: Cabo Vilán\ntime,speed", "", "Cabo Vilán"),
        ("# Messstelle = Brocken\ntime,speed", "", "Brocken"),
        ("Станция: Диксон\ntime,speed", "", "Диксон"),
        ("観測所：えりも岬\ntime,speed", "", "えりも岬"),
        ("Stationsnamn,Stationsnummer,Höjd\nHoburg,68560,10\ntime,speed", "", "68560"),
        ("Kituo: Pwani\ntime,speed", "", "wind"),
        ("Latitude: 53.5\nLongitude: -9.25\ntime,speed", "", "53.5 -9.25"),
        ("time,speed,icao", ",EIDW", "EIDW"),
        ("time,speed,indicativo", ",1387", "1387"),
        ("time,speed,id", ",007", "007"),
        ("time,speed,Kituo", ",Pwani", "wind"),
    ],
)
def test_a_station_is_not_split_by_its_files(read, save, top, column, name):
    files = [
        save(month(top, first, column), f"wind_{first[:7]}.csv") for first in (JANUARY, FEBRUARY)
    ]
    assert read(*files).stations == [name] * 8
    assert set(read(files[0]).stations) == {"wind_2024-01"}


def test_two_masts_of_one_site_stay_apart(read, save):
    files = [save(month("Site: Moor\ntime,speed", JANUARY, speed=n), f"m{n}.csv") for n in (5, 6)]
    assert set(read(*files).stations) == {"m5", "m6"}


def test_files_of_one_name_are_told_apart_by_their_preambles(read, save):
    files = [save(month(f"Stazione: {n}\ntime,speed", JANUARY), f"{n}/dati.csv") for n in "AB"]
    assert set(read(*files).stations) == {"A", "B"}
    assert "makes one station" in read(*files, station="C").assumptions


def test_files_that_only_follow_each_other_draw_a_warning(read, save):
    files = [save(month("time,speed", first), f"{first[:7]}.csv") for first in (JANUARY, FEBRUARY)]
    assert "give --station" in read(*files).assumptions
    assert read(*files, station="A").stations == ["A"] * 8


def test_files_of_one_name_that_contradict_each_other_get_advice_that_works(read, refusal, save):
    texts = {n: month("time,speed", JANUARY, speed=n) for n in (5, 6)}
    assert "'Station: Hill'" in refusal(*(save(text, f"{n}/a.csv") for n, text in texts.items()))
    named = [save(f"Station: {n}\n{text}", f"{n}/a.csv") for n, text in texts.items()]
    assert set(read(*named).stations) == {"5", "6"}


def test_joined_files_of_two_stations_are_refused(refusal):
    one, other = (
        month(f"Station: {n}\ntime,speed", first) for n, first in (("A", JANUARY), ("B", FEBRUARY))
    )
    assert "line 7 begins another station, 'B'" in refusal(one + other)


def interleaved(name, one, other, speeds=(4, 12)):
    rows = [f"{(one, other)[n % 2]},{speeds[n % 2] + n / 10}" for n in range(12)]
    return hourly(f"time,{name},speed", *rows, step="30min", first="2024-03-15 12:20")


@pytest.mark.parametrize(("name", "one", "other"), [("Kituo", "X", "Y"), ("device_id", "1", "2")])
def test_stations_whose_rows_interleave_are_not_averaged(read, name, one, other):
    assert read(interleaved(name, one, other)).stations == [one, other] * 6


def test_two_kinds_of_report_from_one_station_are(read):
    assert read(interleaved("type", "SYNOP", "METAR", (5, 5))).stations == ["mast"] * 6


def test_stations_one_after_the_other_are_told_apart_by_a_name_for_a_place(read):
    text = hourly("time,Wetterstation,speed", *["A,5"] * 3, *["B,6"] * 3)
    assert read(text).stations == [*"AAABBB"]
    assert set(read(text.replace("Wetterstation", "weather")).stations) == {"mast"}


def test_points_of_a_grid_are_told_apart_by_their_coordinates(read):
    rows = [f"2024-03-15 13:00,{north},{east},5" for north in (55.5, 55.75) for east in (8.0, 8.25)]
    result = read("\n".join(["time,lat,lon,speed", *rows]))
    assert result.stations == ["55.5 8.0", "55.5 8.25", "55.75 8.0", "55.75 8.25"]
    assert len(result.sites) == 4


def test_a_second_height_at_one_station_draws_a_question_whose_advice_works(read, refusal):
    rows = [f"{name},10,5" for name in "ABCDEF"] + ["F,3,2"]
    lines = [f"2024-03-15 1{hour}:00,{row}" for hour in range(4) for row in rows]
    text = "\n".join(["time,station,height,speed", *lines])
    assert "--station-column 'station,COLUMN'" in refusal(text)
    assert read(text, station_column="station,height").stations[5:7] == ["F 10", "F 3"]


def test_guidance_for_a_name_in_another_case_draws_a_warning(save):
    text = hourly("time,station,speed,run_time", *(f"{n},5,2024-03-15 00:00" for n in ("ath", "B")))
    guidance = read_guidance([save(text)], [Station("ATH", 0, 0), Station("B", 0, 1)], 4)
    assert "'ATH' and 'ath'" in guidance.reports[0].assumptions[-1]


def test_names_that_differ_only_in_case_draw_a_warning(read, save, caplog):
    text = hourly("time,station,speed", "ath,5", "ATH,6")
    assert "'ATH' and 'ath' count as different" in read(text).assumptions
    with caplog.at_level(logging.WARNING):
        stations_for(
            read_observations([save(text.replace("ATH", "B"))]),
            (Station("ATH", 0, 0), Station("B", 0, 1)),
        )
    assert "'ATH' and 'ath'" in caplog.text
