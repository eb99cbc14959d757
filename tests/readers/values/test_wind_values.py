import pytest

ONE, TWO = "2024-03-15 13:00", "2024-03-15 14:00"


@pytest.mark.parametrize(
    "name",
    ["speed (Bft)", "wind_speed_beaufort", "speed [furlongs]", "speed (m/s x10)", "ws (yd/s)"],
)
def test_an_unknown_unit_is_refused(refusal, name):
    assert "unknown unit" in refusal(f"time,{name}\n{ONE},5\n")


def test_an_unknown_unit_is_not_taken_for_part_of_a_stations_name(refusal):
    assert "unknown unit" in refusal(f"time,A_speed_bft,B_speed_bft\n{ONE},5,6\n")


def test_the_unit_option_is_for_files_that_name_none(read, refusal):
    assert read(f"time,speed,gust\n{ONE},30,40\n", unit="kn").gusts == [20.58]
    stated = read(f"time,speed (m/s)\n{ONE},30\n", unit="kn")
    assert stated.speeds == [30]
    assert "not by --unit" in stated.report
    assert "m/s (assumed" in read(f"time,speed\n{ONE},30\n").report
    assert "unknown unit" in refusal(f"time,speed\n{ONE},30\n", unit="furlongs")


@pytest.mark.parametrize(
    "top",
    ["Range: 0 to 100 mph\ntime,speed,gust", "Site: MPH\ntime,speed,gust", "time,speed,gust (mph)"],
)
def test_a_mention_of_another_unit_needs_the_option(read, refusal, top):
    text = f"{top}\n{ONE},30,40\n"
    assert "mentions mph; give --unit" in refusal(text)
    assert read(text, unit="mph").speeds == [13.41]


def test_each_row_may_have_its_own_unit(read, refusal):
    assert read(f"time,speed,unit\n{ONE},30,kn\n{TWO},30,\n").speeds == [15.43, 30]
    assert "line 3: unknown unit" in refusal(f"time,speed,unit\n{ONE},30,kn\n{TWO},30,x\n")


def test_a_providers_codes_for_units_need_the_option(read, refusal):
    text = f"time,wind_speed_unit_id,wind_speed\n{ONE},4,30\n"
    assert "unknown unit" in refusal(text)
    assert read(text, unit="kn").speeds == [15.43]


def test_a_footnote_may_give_the_unit(read):
    assert read(f"time,speed\n{ONE},30\n\nWind speed in knots\n").speeds == [15.43]


def test_a_lasting_gale_in_an_assumed_unit_is_questioned(read):
    rows = "".join(f"2024-03-{d} {h}:00,25\n" for d in (14, 15) for h in range(24))
    assert "really m/s" in read("time,speed\n" + rows).report


@pytest.mark.parametrize("code", ["9999", "999.9", "-999", "−99.99", "NA", "", "inf", '"9,999"'])
def test_a_missing_code_is_never_wind(read, code):
    result = read(f"time,speed\n{ONE},{code}\n{TWO},5.5\n2024-03-15 15:00,6.5\n")
    assert result.speeds == [5.5, 6.5]
    assert "line 2" in result.report


def test_a_bad_direction_does_not_lose_the_speed(read):
    result = read(f"time,speed,direction\n{ONE},5,999\n{TWO},6,VRB\n")
    assert (result.speeds, result.directions) == ([5, 6], [None, None])


@pytest.mark.parametrize(
    ("points", "degrees"),
    [(("NNW", "e"), [337.5, 90]), (("NO", "SW"), [45, 225]), (("NO", "SE"), [315, 135])],
)
def test_points_of_the_compass_are_read_in_their_language(read, points, degrees):
    text = f"time,speed,direction\n{ONE},5,{points[0]}\n{TWO},5,{points[1]}\n"
    assert read(text).directions == degrees
