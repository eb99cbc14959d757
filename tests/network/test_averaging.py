from math import isnan, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import circmean

from streamwind.network.averaging import average_hours
from tests.support import average_hour


def direction_of(directions, speeds=(5, 5)):
    return average_hour([30, 30], speeds, directions, [nan, nan])[1]


def test_directions_average_across_north():
    assert direction_of([350, 10]) == 0


def test_opposite_directions_leave_none():
    assert isnan(direction_of([90, 270]))


def test_a_calm_has_no_say_in_the_direction():
    assert direction_of([0, 230], speeds=[0, 1.5]) == 230


def test_half_an_hour_of_speeds_makes_an_hour_and_less_does_not():
    nothing = [nan] * 4
    assert average_hour([10] * 4, [3, 4, 5, nan], nothing, nothing)[0] == pytest.approx(4)
    assert np.isnan(average_hour([10] * 4, [3, 4, nan, nan], [90] * 4, [9] * 4)).all()


def test_longer_records_weigh_more():
    assert average_hour([10, 30], [8, 4], [nan, nan], [nan, 6])[::2] == (5, 6)


@given(st.floats(0.01, 60), st.floats(0, 360))
def test_an_only_record_is_kept_to_the_last_bit(speed, direction):
    assert average_hour([60], [speed], [direction], [speed]) == (speed, direction, speed)


def test_many_hours_at_once_equal_each_alone_and_the_circular_mean():
    speed, direction, gust = np.random.default_rng(0).uniform(1, 360, (3, 20, 6))
    wind = average_hours(
        np.repeat(np.arange(20), 6), np.full(120, 10.0), *map(np.ravel, (speed, direction, gust))
    )
    alone = [average_hour([10] * 6, *hour) for hour in zip(speed, direction, gust, strict=True)]
    np.testing.assert_array_equal(np.c_[wind.speed, wind.direction, wind.gust], alone)
    np.testing.assert_allclose(wind.speed, speed.mean(axis=1))
    np.testing.assert_allclose(wind.direction, circmean(direction, high=360, axis=1))
