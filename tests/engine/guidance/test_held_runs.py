from itertools import permutations

import numpy as np
import pytest

from streamwind.engine import snapshot
from streamwind.engine.guidance.held_runs import MOST_WAITING, PAST, STALE, HeldRuns
from streamwind.errors import InputError
from tests.guidance import run_of

T, NAN = 400_000, np.nan


def holding(*runs, stations="A"):
    held = HeldRuns(stations)
    for run in runs:
        held.add(run)
    return held


def assert_coming(held, hour, speeds):
    np.testing.assert_allclose(held.at(hour, len(speeds)).speed[PAST + 1 :, 0], speeds, rtol=1e-6)


def test_a_run_is_used_from_the_second_that_it_is_available():
    assert holding(run_of("A", T, [5] * 9, delay=2 + 1 / 3600)).at(T + 2, 3) is None
    assert_coming(holding(run_of("A", T, [5] * 9, delay=2)), T + 2, [5, 5, 5])


def test_each_hour_has_its_newest_run_whatever_the_order_of_arrival():
    runs = run_of("A", T - 12, [1] * 17), run_of("A", T - 6, [2] * 9), run_of("A", T, [3] * 2)
    for order in permutations([*runs, runs[1]]):
        held = holding()
        for run in order:
            held.add(run)
            timeline = held.at(T, 5)
        np.testing.assert_equal(timeline.speed[PAST + 1 :, 0], [3, 2, 1, 1, NAN])
        np.testing.assert_equal(timeline.older_speed[PAST + 1 :, 0], [2, 1, NAN, NAN, NAN])
        assert held.newest == [T]


def test_the_parts_of_one_run_are_joined():
    assert_coming(holding(run_of("A", T, [1, 2]), run_of("A", T, [3, 4], [2, 3])), T, [2, 3, 4])


def test_steps_are_interpolated_and_directions_turn_the_short_way():
    held = holding(run_of("A", T, [0, 4, 10], [0, 2, 5], direction=np.array([350, 10, 10])))
    assert_coming(held, T, [2, 4, 6, 8, 10, NAN])
    assert np.angle(held.at(T, 1).heading[PAST + 1, 0], deg=True) == pytest.approx(90)  # north


def test_steps_off_the_hour_give_the_hours_between_them():
    assert_coming(holding(run_of("A", T, [2, 4, 8], [0.5, 1.5, 2.5])), T, [3, 6, NAN])


def test_coarse_runs_interleave_and_a_long_hole_stays_open():
    held = holding(run_of("A", T - 6, [6, 6], [12, 40]), run_of("A", T, [0, 0], [0, 12]))
    assert_coming(held, T, [1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1, 0, NAN])


def test_a_stale_run_foretells_nothing():
    held = holding(run_of("A", T, [5] * 90))
    assert_coming(held, T + STALE, [5])
    assert_coming(held, T + STALE + 1, [NAN])
    assert_coming(held, T + 10_000, [NAN])


def test_values_that_are_no_wind_are_gaps():
    assert_coming(holding(run_of("A", T, [1, -999, 3, 9999, np.inf])), T, [2, 3, NAN, NAN])
    assert holding(run_of("A", T, [NAN]), run_of("A", T, [])).at(T, 3) is None


def test_waiting_runs_are_bounded_and_the_newest_are_kept():
    held = holding(*(run_of("A", T + k, [0, 7]) for k in range(MOST_WAITING + 50, -1, -1)))
    assert len(held.export_state()["waiting"]) == MOST_WAITING
    assert_coming(held, T + MOST_WAITING + 50, [7])


def test_held_and_waiting_runs_follow_their_stations_through_a_restart():
    held = holding(
        run_of("B", T, [1] * 4), run_of("B", T + 1, [2] * 2), run_of("A", T + 1, [9]), stations="AB"
    )
    held.at(T, 3)
    restored = HeldRuns("BC")
    restored.restore_state(snapshot.decode(snapshot.encode(held.export_state())))
    assert_coming(restored, T + 1, [2, 1, NAN])


def test_a_run_for_another_network_is_refused():
    with pytest.raises(InputError, match="'Z'"):
        holding(run_of("Z", T, [1]))
