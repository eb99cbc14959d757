import numpy as np
import pytest

from streamwind.errors import InputError
from streamwind.network.units import clean_direction, clean_speed, parse_unit


@pytest.mark.parametrize(
    ("spellings", "thirty"),
    [
        ("m/s|M/S|mps|m s-1|m s**-1|m.s-1|Metres/Second|meters per second|м/с|m/sec", 30),
        ("kn|kt|KTS|knots|Knoten|nœuds|nudos", 15.4333),
        ("km/h|kph|kmh|KM/HR|km/u|kilometres per hour", 8.3333),
        ("mph|miles/hour|mi/h|Miles per hour", 13.4112),
        ("ft/s|fps", 9.144),
        ("0.1 m/s|0,1 m/s|tenths of m/s", 3),
        ("cm/s", 0.3),
    ],
)
def test_units_are_known_by_their_usual_spellings(spellings, thirty):
    for spelling in spellings.split("|"):
        assert clean_speed(30, parse_unit(spelling)) == pytest.approx(thirty, abs=1e-4)


@pytest.mark.parametrize("unit", ["", "m", "km", "Bft", "furlongs", "m/h", "m/s2"])
def test_an_unknown_unit_is_refused(unit):
    with pytest.raises(InputError, match="unknown unit"):
        parse_unit(unit)


@pytest.mark.parametrize("unit", ["m/s", "kn", "mph", "km/h"])
def test_missing_codes_are_never_wind(unit):
    codes = [9999, 999.9, 999, -999, -99.99, -1, np.inf, np.nan, 1e308]
    assert np.isnan(clean_speed(codes, parse_unit(unit))).all()


def test_ninety_nine_point_nine_is_wind_only_in_kilometres_an_hour():
    assert clean_speed(99.9, parse_unit("km/h")) == pytest.approx(27.75)
    assert all(np.isnan(clean_speed(99.9, parse_unit(unit))) for unit in ("m/s", "kn", "mph"))


def test_metres_per_second_are_kept_to_the_last_bit():
    speeds = np.random.default_rng(0).uniform(0, 60, 100)
    assert (clean_speed(speeds) == speeds).all()


def test_directions_off_the_compass_are_missing():
    np.testing.assert_array_equal(
        clean_direction([0, 99, 360, 990, 999, -999]), [0, 99, 360, np.nan, np.nan, np.nan]
    )
