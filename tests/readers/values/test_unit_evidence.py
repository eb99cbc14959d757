import pytest

from tests.readers.samples import hourly


@pytest.mark.parametrize(
    ("header", "other"),
    [
        ("time,wind_speed,temp_f", "41"),
        ("time,wind_speed,tmpf", "41"),
        ("time,wind_speed,AirTemp_DegF", "41"),
        ("time,wind_speed,baromrelin", "29.9"),
        ("time,wind_speed,Pressure [inHg]", "29.9"),
        ("time,wind_speed,Temperature", "41 °F"),
        ("time,wind_speed,temperature", "71.5"),
        ("time,wind_speed,pressure", "29.92"),
        ("time,wind_speed,Temp\n,,°F", "41"),
        ("time,wind_speed,units", "imperial"),
        ("time,wind_speed,unit_system", "english"),
        ("time,imperial.windSpeed,humidity", "80"),
        ("# units: imperial\ntime,wind_speed,humidity", "80"),
        ("Units=English\ntime,wind_speed,humidity", "80"),
    ],
)
def test_signs_of_american_units_draw_a_question_whose_advice_works(read, refusal, header, other):
    text = hourly(header, f"10,{other}", f"20,{other}")
    assert "--unit" in refusal(text)
    assert read(text, unit="mph").speeds == [4.47, 8.94]


@pytest.mark.parametrize(
    "header",
    [
        "time,speed (m/s),Temp (°F),x",
        "time,speed,Temp (°F),Temp (°C)",
        "time,speed,elevation (ft),x",
        "time,speed,temperature,rain_min",
        "Imperial College, on a 2 inch pipe\ntime,speed,temp_diff,temp_ref",
        "Data in local format, raining\ntime,speed,temp_flag,training",
    ],
)
def test_weak_signs_draw_no_question(read, header):
    assert read(hourly(header, "10,41,5")).speeds == [10]


def test_a_bare_cell_is_in_the_unit_of_the_others(read, refusal):
    result = read(hourly("time,wind", "18 km/h", "36", "18km/h"))
    assert result.speeds == [5, 10, 5]
    assert "as the others do" in result.assumptions
    text = hourly("time,wind speed,unit", "18,km/h", "36,", "18,")
    assert "--unit" in refusal(text)
    assert read(text, unit="km/h").speeds == [5, 10, 5]


def test_one_stations_unit_is_not_anothers(read):
    text = hourly("time,station,speed,unit", "A,18,km/h", "A,18,km/h", "B,5,")
    assert read(text).speeds == [5, 5, 5]


def test_cells_with_their_units_need_no_option_beside_fahrenheit(read):
    result = read(hourly("Time,Temperature,Wind,Wind Speed", "41 °F,ENE,10 mph", "41 °F,E,0 mph"))
    assert (result.speeds, result.directions) == ([4.47, 0], [67.5, None])


@pytest.mark.parametrize(
    ("speed", "expected"), [(20, 10.29), (23, 10.28), (37, 10.28), (10.3, 10.3)]
)
def test_a_metar_on_the_row_gives_the_unit(read, speed, expected):
    assert read(hourly("time,wspd,raw", f"{speed},EIDW 151300Z 09020KT 9999")).speeds == [expected]


@pytest.mark.parametrize(("code", "speed"), [(1, 16.09), (16, 10), (17, 36)])
def test_a_providers_code_gives_the_unit(read, code, speed):
    assert read(f"dateTime,usUnits,windSpeed\n1710507600,{code},36\n").speeds == [speed]


def test_so_does_a_synops_indicator(read):
    assert read(hourly("time,iw,ff", "4,10", "1,10")).speeds == [5.14, 10]


def test_a_providers_usual_unit_yields_to_the_option(read):
    text = hourly("UTC_DATE,CLIMATE_IDENTIFIER,WIND_DIRECTION,WIND_SPEED", "7,9,18")
    assert (read(text).speeds, read(text).directions) == ([5], [90])
    assert read(text, unit="m/s").speeds == [18]


def test_a_files_name_is_evidence(read, refusal, save):
    assert "mentions kn" in refusal(save(hourly("time,speed", 10), "pier_knots.csv"))
    assert read(save(hourly("time,speed", 10), "mast_KT.csv")).speeds == [10]


def test_one_speed_in_two_units_needs_no_choice(read):
    assert read(hourly("time,wind_kph,wind_mph", "18,11", "19,11")).speeds == [5, 5.28]


def test_beaufort_is_not_offered_an_option_that_would_fail(refusal):
    assert "--unit" not in refusal(hourly("time,speed (Bft)", 5))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("timestamp,source_id,wind_speed,wind_gust_direction", "7,18,90"),
        ("obsTimeUtc,winddirAvg,metric.windspeedAvg", "90,18"),
    ],
)
def test_a_layout_that_comes_in_km_an_hour_is_read_so_and_says_it(read, header, row):
    result = read(hourly(header, row))
    assert result.speeds == [5]
    assert "km/h (assumed" in result.assumptions


def test_a_layout_that_comes_in_several_units_draws_a_question(read, refusal):
    text = hourly("datetime,feelslike,windspeed,winddir", "3,18,90")
    assert "--timezone" in refusal(text)
    assert "--unit" in refusal(text, timezone="UTC")
    assert read(text, timezone="UTC", unit="km/h").speeds == [5]
