import pytest

from tests.readers.samples import hourly

CALM = ["4", "5", "6", "7", "8", "9"]


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("# _FillValue = 77.7", "77.7"),
        ("NODATA_value 88", "88"),
        ("Missing data are coded as 66.6", "66.6"),
        ("missing_value,G,50", "50"),
        ("# Fehlwert: 88,8", "88.8"),
        ("Valeur manquante : 80", "80"),
        ("77 = geen data", "77"),
        ("欠測値: 88.8", "88.8"),
        ("Missing values: 77.7, 88.8", "88.8"),
        ("# missing_value: 0", "0"),
    ],
)
def test_a_declared_code_is_missing(read, line, code):
    result = read(hourly(f"{line}\ntime,speed", 5, code))
    assert result.speeds == [5]
    assert "missing-value code" in result.report


@pytest.mark.parametrize(
    "line",
    [
        "Missing values: 11",
        "11% missing",
        "Missing: 11 rows",
        "temperature missing value = 11",
        "Missing from 2024-11-11 11:11",
    ],
)
def test_a_count_or_anothers_code_is_not(read, line):
    assert read(hourly(f"{line}\ntime,speed", 5, 11)).speeds == [5, 11]


def test_a_code_that_is_not_declared_draws_a_warning_whose_advice_works(read):
    text = hourly("time,speed", *CALM, 88.8)
    assert "'missing: 88.8'" in read(text).assumptions
    assert max(read("missing: 88.8\n" + text).speeds) == 9


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("time,speed,quality", "OK", "Invalid"),
        ("time,speed,speed_flag", "", "suspect"),
        ("time,WindSpeed,WindSpeed Status", "no error", "sensor fault"),
        ("time,Windgeschwindigkeit,Qualität", "gut", "fehlerhaft"),
        ("time,vitesse,qualité vitesse", "bonne", "douteuse"),
        ("time,speed,valid", "true", "false"),
        ("time,speed,speed_valid", "1", "0"),
        ("time,wind_speed,wind_speed_qc_agg", "1", "4"),
        ("# QC: 0 = good, 2 = bad\ntime,speed,QC", "0", "2"),
        ("# flag_values: 1, 5\n# flag_meanings: pass fail\ntime,speed,flag", "1", "5"),
    ],
)
def test_a_speed_that_is_flagged_as_bad_is_dropped(read, header, good, bad):
    result = read(hourly(header, f"5,{good}", f"6,{bad}", f"7,{good}"))
    assert result.speeds == [5, 7]
    assert "1 flagged as bad" in result.report


def test_a_flag_costs_only_its_own_column(read):
    header = "time,speed,quality,direction,quality,temp,quality,status"
    result = read(hourly(header, "5,good,90,bad,3,bad,fault"))
    assert (result.speeds, result.directions) == ([5], [None])


def test_an_unknown_flag_is_warned_of_and_heeded_only_on_wild_speeds(read):
    text = hourly("time,speed,flag", *(f"{speed},A" for speed in CALM), "{},X")
    assert max(read(text.format(41)).speeds) == 9
    assert "'flag X = bad'" in read(text.format(10)).assumptions
    assert max(read("flag X = bad\n" + text.format(10)).speeds) == 9


def test_flags_survive_a_table_with_a_row_for_each_parameter(read):
    rows = ("wind_speed,5,good", "wind_speed,6,bad", "temperature,3,bad")
    assert read(hourly("time,parameter,value,quality", *rows)).speeds == [5]
