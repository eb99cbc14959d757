import pytest

from tests.readers.samples import hourly


def directions(name, *values):
    return hourly(f"time;speed;{name}", *(f"5;{value}" for value in values), separator=";")


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("direction", "ENE E SW"),
        ("Windrichtung", "ONO O SW"),
        ("windrichting", "ONO O ZW"),
        ("Dirección", "ENE E SO"),
        ("Direção do vento", "LNL L SO"),
        ("Vindriktning", "ONO Ö SV"),
        ("Vindretning", "ØNØ Ø SV"),
        ("direction", "DKD D GB"),
        ("Směr", "VSV V JZ"),
        ("Направление", "ВСВ В ЮЗ"),
        ("風向", "東北東 東 南西"),
        ("风向", "东北偏东 东风 西南风"),
        ("풍향", "동북동 동 남서"),
        ("direction", "East-northeast east Southwest"),
        ("direction", "Ostnordost Ost Südwest"),
        ("direction", "estenoreste Este suroeste"),
        ("direction", "est-nord-est est sud-ouest"),
        ("direction", "востоко-северо-восточный восточный юго-западный"),
        ("direction", "itäkoillinen itä lounas"),
        ("Kiri", "ENE E SW"),
    ],
)
def test_points_are_read_in_their_language(read, name, points):
    assert read(directions(name, *points.split())).directions == [67.5, 90, 225]


def test_the_header_says_whether_o_is_east_or_west(read):
    assert read(directions("Windrichtung", "O", "SO")).directions == [90, 135]
    assert read(directions("Direction du vent", "O", "SO")).directions == [270, 225]
    result = read(directions("direction", "O", "SO", "N"))
    assert result.directions == [None, None, 0]
    assert "2 directions in 'direction' are unreadable" in result.assumptions


def test_signed_angles_are_counted_back_from_north_but_codes_are_not(read):
    assert read(directions("dir", -90, 170, -99, -999)).directions == [270, 170, None, None]
    assert read(directions("dir", -5, 270)).directions == [None, 270]


@pytest.mark.parametrize(
    ("name", "value"),
    [("dir (10 deg)", 9), ("風向(16方位)", 4), ("DD [32-teilig]", 8), ("dir (rad)", 1.5708)],
)
def test_a_stated_unit_is_heeded(read, name, value):
    assert read(directions(name, value)).directions == [90]


def test_the_preamble_may_state_the_unit(read):
    assert read("DD: direction in tens of degrees\n" + directions("DD", 27)).directions == [270]


@pytest.mark.parametrize(("turn", "unit"), [(36, "tens"), (16, "sixteenths"), (8, "eighths")])
def test_values_that_fill_another_circle_are_read_in_it_unless_told(read, turn, unit):
    text = directions("direction", *(turn - 3 * n % turn for n in range(48)))
    result = read(text)
    assert result.directions[:2] == [360, 360 - 3 * 360 / turn]
    assert f"taken to be in {unit}" in result.assumptions
    assert read(text, direction_unit="degrees").directions[0] == turn


def test_a_few_small_values_stay_degrees_with_a_warning(read):
    text = directions("direction", 20, 21, 22, 24, 25, 27)
    assert read(text).directions[0] == 20
    assert "--direction-unit tens" in read(text).assumptions
    assert read(text, direction_unit="tens").directions[0] == 200


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("DIR (W/m2),wind_dir_10m", "300,90"),
        ('"Wind Direction, ø (LGR S/N: 2011)"', "90"),
        ("ship direction,wind_dir_10m", "300,90"),
        ("wind_direction_compass,wind_direction_10m", "ENE,90"),
        ("Windrichtung,Windrichtung (°)", "ONO,90"),
        ("wd_a,wd_b", ",90"),
        ("direction,wind_deg", "300,90"),
    ],
)
def test_the_winds_own_vane_is_taken_without_a_question(read, header, row):
    assert read(hourly(f"time,speed,{header}", f"5,{row}")).directions == [90]


def test_a_lone_vane_that_counts_from_the_nacelle_is_left_out_with_a_warning(read):
    text = hourly("time,speed,WindDirRel", "5,4")
    assert read(text).directions == [None]
    assert "'WindDirRel' seems to count from the nacelle" in read(text).assumptions
    assert read(text, direction_column="WindDirRel").directions == [4]


def test_an_angle_of_unknown_name_is_read_if_it_shares_the_speeds_stem(read):
    text = hourly("time,Vindhraði (m/s),{} (°)", "5,90").format
    assert read(text("Vindhorn")).directions == [90]
    assert "--direction-column" in read(text("Kiri")).assumptions
    assert read(text("Kiri"), direction_column="Kiri").directions == [90]


@pytest.mark.parametrize("name", ["WindAngle", "wind_azimuth", "Wind heading"])
def test_an_angle_of_the_wind_is_not_passed_over_in_silence(read, name):
    text = hourly(f"time,speed,{name}", "5,90")
    assert f"'{name}' may be the wind's direction" in read(text).assumptions
    assert read(text, direction_column=name).directions == [90]
