import pytest

from tests.readers.samples import hourly

ONE, TWO = "2024-03-15 13:00", "2024-03-15 14:00"


@pytest.mark.parametrize(
    ("name", "speed"),
    [
        ("speed", 30),
        (" WIND SPEED ", 30),
        ("Wind speed at 10 m", 30),
        ("10-min mean wind speed (hub)", 30),
        ("speed_kn", 15.43),
        ("Wind (kt)", 15.43),
        ("Wind speed in knots", 15.43),
        ("wind.speed.kts", 15.43),
        ("WindSpeedKnots", 15.43),
        ("windspeedmph", 13.41),
        ("WS_mph_Avg", 13.41),
        ("wind_speed_km_h", 8.33),
        ("Vitesse du vent (km/h)", 8.33),
        ("Скорость ветра, км/ч", 8.33),
        ("Wind speed [0,1 m/s]", 3),
        ("Tezlik (km/h)", 8.33),
    ],
)
def test_speed_and_its_unit_are_told_from_the_name(read, name, speed):
    assert read(f"time;temperature;{name}\n{ONE};12;30\n").speeds == [speed]


@pytest.mark.parametrize(
    ("name", "direction"), [("wind_deg", 80), ("Wind (°)", 80), ("wind_to_direction", None)]
)
def test_only_where_the_wind_comes_from_is_its_direction(read, name, direction):
    result = read(f"time,{name},Wind\n{ONE},80,5\n")
    assert (result.speeds, result.directions) == ([5], [direction])


def test_a_boom_facing_south_is_not_metres_a_second(read):
    assert read(f"time,Spd80mS\n{ONE},30\n", unit="kn").speeds == [15.43]


def test_words_of_an_unknown_language_are_not_taken_for_stations(refusal):
    assert "--speed-column" in refusal(f"Aeg,Tuul,Puhang\n{ONE},10,14\n")
    assert "--speed-column" in refusal(f"Datum,Vítr (m/s),Ráz (m/s),Azimut\n{ONE},10,14,90\n")


def test_several_anemometers_or_vanes_need_choosing(read, refusal):
    text = f"time,ws_80m,ws_60m,ws_60m_max,ws_80m_max,wd_78m,wd_58m\n{ONE},8,6,7,9,10,20\n"
    assert "--speed-column" in refusal(text)
    assert read(text, speed_column="ws_80m").directions == [10]
    assert "--direction-column" in refusal(f"time,speed,wd_1,wd_2\n{ONE},8,10,20\n")
    result = read(text, speed_column="ws_80m", direction_column="wd_58m")
    assert (result.speeds, result.directions, result.gusts) == ([8], [20], [9])


@pytest.mark.parametrize(
    "header",
    ["temperature,humidity", "gust,direction", "t2m,sp", "Kasi,Upande", "speed,speed", "ws1,ws2"],
)
def test_no_column_is_taken_for_speed_on_a_guess(refusal, header):
    second = 270 if header == "Kasi,Upande" else 6
    assert "--speed-column" in refusal(f"time,{header}\n{ONE},5,{second}\n")


def test_an_option_that_names_no_column_lists_those_there_are(refusal):
    assert "'time', 'speed'" in refusal(f"time,speed\n{ONE},5\n", speed_column="wind")


@pytest.mark.parametrize(
    ("header", "names", "options"),
    [
        ("BID,FOR", ["BID", "FOR"], {}),
        ("209,210", ["209", "210"], {}),
        ("Cork (m/s),Sligo (m/s)", ["Cork", "Sligo"], {}),
        ("De Bilt wind speed,WTG-02 wind speed", ["De Bilt", "WTG-02"], {}),
        ("speed (BID),speed (FOR)", ["BID", "FOR"], {}),
        ("S1_speed,S2_speed", ["S1", "S2"], {}),
        ("ws_209,ws_210", ["209", "210"], {}),
        ("ws_1,ws_2", ["1", "2"], {"speed_column": "ws_*"}),
    ],
)
def test_a_wide_table_has_a_station_in_each_column(read, header, names, options):
    result = read(f"time,{header}\n{ONE},5,6\n{TWO},,8\n", **options)
    assert (result.stations, result.speeds) == ([*names, names[1]], [5, 6, 8])


def test_a_wide_table_pairs_each_speed_with_its_direction(read):
    result = read(f"time,A_speed_kn,B_speed,B_direction,A_direction,B_gust\n{ONE},30,6,20,10,9\n")
    assert (result.speeds, result.directions, result.gusts) == ([15.43, 6], [10, 20], [None, 9])


def test_a_station_column_of_unknown_name_is_found_by_its_content(read):
    rows = [f"{time},{name},{n},{n + 3}.5" for n, time in enumerate((ONE, TWO)) for name in "XY"]
    result = read("Wakati,Kituo,Kasi,Joto\n" + "\n".join(rows), speed_column="Kasi")
    assert result.stations == ["X", "Y", "X", "Y"]


def test_names_that_look_the_same_are_one_station(read):
    result = read(f"time,station,speed\n{ONE},I\u0302le\xa0Nord,5\n{TWO},Île Nord,6\n")
    assert result.stations == ["Île Nord"] * 2


def test_an_identifier_is_preferred_to_a_name(read):
    text = f"Station name,Station ID,time,speed\nHill,007,{ONE},5\n"
    assert read(text).stations == ["007"]
    assert read(text, station_column="station name").stations == ["Hill"]


def test_a_file_that_names_no_station_takes_the_option_or_its_own_name(read, save):
    text = f"time,speed\n{ONE},5\n"
    assert read(text).stations == ["mast"]
    assert read(text, station="007").stations == ["007"]
    assert read(f"time,station,speed\n{ONE},A,5\n", station="B").stations == ["A"]
    named = save("Station: Hill\n" + text, "hill.csv")
    assert read(named, station="B").stations == ["B"]
    assert read(named, text, station="B").stations == ["B", "Hill"]


@pytest.mark.parametrize(
    "vane", ["WindDirRel", "RelWindDir", "WIND_DIR_REL", "Wind direction error", "Vane", "Wdir"]
)
def test_a_vane_that_is_relative_to_the_nacelle_is_not_the_direction(read, vane):
    text = f"time,speed,{vane},NacellePosition\n{ONE},9,4,250\n{TWO},9,-6,255\n"
    assert read(text).directions == [None, None]


def test_the_compass_direction_is_read_beside_a_relative_vane(read):
    text = f"time,speed,WindDirRel,WindDirAbs,NacellePosition\n{ONE},9,4,14,10\n"
    assert read(text).directions == [14]


def test_the_tags_of_iec_61400_25_are_understood(read):
    result = read(hourly("time,WMET_HorWdSpd,WMET_HorWdDir,WNAC_Dir,WTUR_W", "9,200,204,850"))
    assert (result.speeds, result.directions, result.powers) == ([9], [200], [850])


def test_a_lidars_dispersion_is_no_speed(read):
    header = "time,100m Wind Speed (m/s),100m Wind Speed Dispersion (m/s)"
    assert read(hourly(header, "9,0.8")).speeds == [9]


def test_the_time_of_receipt_gives_way_to_that_of_the_report(read):
    text = f"receiptTime,reportTime,speed\n{TWO},{ONE},9\n"
    assert read(text).times == [ONE]


def test_a_siemens_turbines_tags_are_understood(read):
    header = "TimeStamp,wtc_AcWindSp_mean,wtc_AcWindSp_max,wtc_AcWindSp_stddev,wtc_PitchSp_mean"
    result = read(hourly(header, "9,12,0.8,3"))
    assert (result.speeds, result.gusts) == ([9], [12])


def test_nautical_miles_an_hour_are_knots(read):
    assert read(hourly("time,speed (nautical miles per hour)", "36")).speeds == [18.52]
