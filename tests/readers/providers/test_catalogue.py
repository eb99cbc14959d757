import csv

import pandas as pd
import pytest

MAST = {"speed_column": "Spd80mN", "direction_column": "Dir78mS"}


def test_every_expected_hour_comes_out_of_the_real_samples(shared, read):
    folder = shared / "formats"
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        expected = list(csv.DictReader(file))
    tables = {
        name: read(folder / name, **(MAST | {"unit": "m/s"} if "windo" in name else {})).table
        for name in {row["file"] for row in expected}
    }
    assert len(expected) > 30
    for row in expected:
        table = tables[row["file"]]
        found = table[table["time"] == pd.Timestamp(row["time"])]
        assert len(found) == bool(row["speed"]), row
        for hour in found.itertuples():
            assert hour.station == (row["station"] or "windographer_demo_data1")
            assert hour.speed == pytest.approx(float(row["speed"]), abs=1e-4), row
            direction = float(row["direction"] or "nan")
            assert hour.direction == pytest.approx(direction, abs=0.1, nan_ok=True), row


@pytest.mark.parametrize(
    ("name", "options", "time", "speed"),
    [
        ("toa5/SkiSF_MetData.dat", {"timezone": "America/Denver"}, "2024-04-06 20:00", 6.97),
        (
            "toa5/campbell_scientific_demo_data1.csv",
            MAST | {"stamp": "start"},
            "2016-01-09 18:00",
            7.83,
        ),
        (
            "nrg/symprotest.txt",
            {
                "stamp": "start",
                "speed_column": "Ch1_Anem_58.00m_E_Avg_m/s",
                "direction_column": "Ch14_Vane_49.00m_S_Avg_deg",
            },
            "2018-06-22 07:00",
            7.39,
        ),
        (
            "nrg/004310_2022-03-17_00.00_000835_meas.txt",
            {"stamp": "start", "speed_column": "Ch2_Anem_85.00m_S_Avg_m/s"},
            "2022-03-17 06:00",
            0.14,
        ),
        ("met-eireann/hly275-2025-07-16.csv", {"stamp": "end"}, "2003-08-14 01:00", 3.09),
    ],
)
def test_the_other_samples_are_read_with_their_options(shared, read, name, options, time, speed):
    result = read(shared / "formats" / name, **options)
    assert (result.times[0], result.speeds[0]) == (time, speed)


def test_scattered_scada_rows_make_no_hour(shared, read):
    result = read(shared / "formats/scada/test_df.csv", stamp="end")
    assert result.times == []
    assert "'Wa_avg'" in result.report
    assert "10 in an hour with under 30 minutes of data: lines 2-11" in result.report


def test_knmi_downloads_carry_their_stations_coordinates(read):
    result = read(
        "# STN         LON(east)   LAT(north)  ALT(m)      NAME\n"
        "# 260         5.180       52.100      1.90        De Bilt\n"
        "# 240         4.790       52.318      -3.30       Schiphol\n"
        "# STN,YYYYMMDD,   HH,   DD,   FF,   FH\n"
        "  260,20240101,   24,  990,   70,   50\n"
        "  240,20240101,   24,  200,   90,   80\n",
        timezone="Europe/Amsterdam",
    )
    assert result.times == ["2024-01-02 00:00"] * 2
    assert (result.speeds, result.directions) == ([8, 5], [200, None])
    assert {site.id: site.latitude for site in result.sites} == {"260": 52.1, "240": 52.318}
    assert "not by --timezone" in result.report


def test_a_chosen_column_keeps_its_providers_unit(read):
    text = "# STN,YYYYMMDD,HH,FF,FH\n260,20240101,1,70,50\n"
    assert read(text, speed_column="FF").speeds == [7]


def test_dwd_ten_minute_files_heed_the_zone(read):
    rows = [f"44;2024010101{m}0;3;{m}.0;90;eor\n" for m in range(1, 6)]
    result = read("STATIONS_ID;MESS_DATUM;QN;FF_10;DD_10;eor\n" + "".join(rows), timezone="UTC+1")
    assert (result.times, result.speeds) == (["2024-01-01 01:00"], [3])


def test_noaa_speeds_flagged_as_wrong_are_left_out(read):
    result = read(
        "STATION,DATE,WND,OC1\n"
        '1,2024-01-01T00:20:00,"090,1,N,0040,1","0090,1"\n'
        '1,2024-01-01T00:50:00,"090,1,N,0600,3",\n'
        '1,2024-01-01T01:50:00,"999,9,C,9999,9",\n'
    )
    assert (result.speeds, result.gusts) == ([4, 0], [9, None])


def test_an_asos_download_in_local_time_is_exposed_by_its_metars(read, refusal):
    text = "station,valid,drct,sped,metar\nJFK,2024-01-01 07:51,90,10,KJFK 011251Z 09009KT\n"
    assert "--timezone" in refusal(text)
    result = read(text, timezone="America/New_York")
    assert (result.times, result.speeds) == (["2024-01-01 13:00"], [4.47])


def test_a_greenbyte_export_gives_the_turbines_own_wind(read):
    result = read(
        "# This file was exported by Greenbyte at 2022-01-27 10:32:03.\n#\n"
        "# Turbine: Hill 1\n# Time zone: UTC\n#\n"
        '# Date and time,Wind speed (m/s),"Wind speed, Standard deviation (m/s)",'
        "Wind speed Sensor 1 (m/s),Density adjusted wind speed (m/s),Wind direction (°),"
        "Nacelle position (°),Rotor speed (RPM)\n"
        "2021-01-01 00:30:00,6,1,7,8,200,10,12\n2021-01-01 01:00:00,8,1,7,8,200,10,12\n"
    )
    assert (result.stations, result.speeds, result.directions) == (["Hill 1"], [7], [200])
