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


def epw(*clocks, per_hour=1):
    top = (
        "LOCATION,Pune,MH,IND,ISHRAE,430630,18.53,73.85,5.5,559.0\nDESIGN CONDITIONS,1,x"
        + ",1.5" * 60
    )
    rows = (
        f"1999,1,31,{clock},?9?9,{'0,' * 14}90,{n + 4}{',0' * 13}" for n, clock in enumerate(clocks)
    )
    return "\n".join(
        [top, "COMMENTS 1,", f"DATA PERIODS,1,{per_hour},Data,Sunday, 1/ 1,12/31", *rows]
    )


def test_an_epw_file_needs_no_options(read):
    result = read(epw("23,60", "24,60").replace(",5.5,", ",-5.0,"))
    assert result.times == ["1999-02-01 04:00", "1999-02-01 05:00"]
    assert (result.stations, result.speeds, result.directions) == (["Pune"] * 2, [4, 5], [90, 90])
    assert result.sites[0].longitude == 73.85
    halves = read(epw("6,60", "7,30", "7,60", "8,30", per_hour=2))
    assert (halves.times, halves.speeds) == (["1999-01-31 01:00", "1999-01-31 02:00"], [4.5, 6.5])


def test_a_tmy3_file_gives_its_zone_and_place(read):
    result = read(
        '722280,"BIRMINGHAM AP",AL,-6.0,33.567,-86.750,189\n'
        "Date (MM/DD/YYYY),Time (HH:MM),Wdir (degrees),Wdir source,Wdir uncert (code),"
        "Wspd (m/s),Wspd source,Wspd uncert (code)\n01/02/1988,24:00,90,A,7,5.2,A,7\n"
        "01/03/1988,01:00,-9900,?,0,-9900,?,0\n"
    )
    assert (result.times, result.stations) == (["1988-01-03 06:00"], ["BIRMINGHAM AP"])
    assert (result.speeds, result.directions, result.sites[0].latitude) == ([5.2], [90], 33.567)


@pytest.mark.parametrize("top", ["", "location,G,54.2,-1.39\nmissing_value,G,NA\ndata\n"])
def test_midas_mean_wind_is_in_knots(read, top):
    result = read(
        f"{top}ob_end_time,id_type,id,ob_hour_count,src_id,mean_wind_dir,mean_wind_speed,"
        "max_gust_dir,max_gust_speed,max_gust_ctime,mean_wind_speed_q,meto_stmp_time\n"
        "2023-01-01 01:00:00,WIND,2245,1,16596,130,10,140,20,0031,6,2023-01-01 01:06:06\n"
        "2023-01-01 02:00:00,WIND,2245,1,16596,NA,NA,NA,NA,NA,NA,2023-01-01 02:04:00\nend data\n"
    )
    assert (result.times, result.stations) == (["2023-01-01 01:00"], ["16596"])
    assert (result.speeds, result.directions, result.gusts) == ([5.14], [130], [10.29])


def test_jma_files_of_several_stations_are_read_with_their_flags(read):
    result = read(
        "ダウンロードした時刻：2024/04/01 10:00:00\n\n,銚子,銚子,銚子,室戸,室戸,室戸\n"
        "年月日時" + ",風速(m/s)" * 6 + "\n,,,風向,,,風向\n,,品質情報,,,品質情報,\n"
        "2024/3/15 22:00:00,5,8,東,6,8,南\n2024/3/15 23:00:00,7,2,東,8,8,西\n"
    )
    assert (result.times[0], result.stations) == ("2024-03-15 13:00", ["室戸", "銚子", "室戸"])
    assert (result.speeds, result.directions) == ([6, 5, 8], [180, 90, 270])


def test_surfrad_needs_no_options(read):
    rows = (
        f" 2024 75 3 15 12 {m} 12.5 80.1{' 0.0 0' * 17} 5.0 0 90.0 0 990.1 0" for m in range(1, 40)
    )
    result = read("\n".join([" Desert Rock", "   36.62  116.02 1007 m version 1", *rows]))
    assert (result.times, result.stations) == (["2024-03-15 13:00"], ["Desert Rock"])
    assert (result.speeds, result.directions) == ([5], [90])
