import math

import numpy as np
import pytest

from streamwind.engine import snapshot
from streamwind.engine.intake.closing import MAX_OPEN_HOURS, Intake, Outcome
from streamwind.network.readings import Reading
from streamwind.state import StationMoves
from tests.support import average_hour

GRACE = 600
H = 400_000  # the hour from which the tests count
NOW = 3600.0 * (H + 50_000)  # years later


def hourly(station, hour, speed=8.0):
    return Reading(station, 60 * (H + hour), 60, (speed, None, None))


def short(station, hour, minute, speed=8.0, minutes=10, direction=None):
    return Reading(station, 60 * (H + hour - 1) + minute, minutes, (speed, direction, None))


def feed(intake, readings, now=NOW):
    """Take readings as from a backlog, and return the hours that close and the strays."""
    closed, strays = [], []
    for reading in readings:
        intake.accept(reading, now, {"hour": reading.hour - H})
        strays += [origin["hour"] for origin in intake.evict_strays()]
        while intake.due():
            closed.append(intake.close(now).hour - H)
    return closed, strays


def at_hour_0(stations=5, now=NOW):
    intake = Intake(stations, GRACE, now)
    feed(intake, [hourly(s, 0) for s in range(stations)], now)
    intake.close(now)
    return intake


def test_a_complete_hour_closes_only_once_no_reading_is_waiting():
    intake = Intake(3, GRACE, NOW)
    assert feed(intake, [hourly(s, 0, 5 + s) for s in range(3)]) == ([], [])
    assert intake.due(NOW)
    assert intake.close(NOW).speed.tolist() == [5, 6, 7]


def test_an_hour_closes_when_most_stations_have_reported_a_later_one():
    intake = at_hour_0()
    assert feed(intake, [hourly(0, 1), hourly(0, 2), hourly(1, 2)]) == ([], [])
    assert feed(intake, [hourly(2, 2)]) == ([1], [])


def test_an_incomplete_hour_waits_for_its_grace():
    intake = at_hour_0()
    feed(intake, [hourly(s, 1) for s in range(4)])
    assert not intake.due(NOW + GRACE - 1)
    assert intake.due(NOW + GRACE)
    assert math.isnan(intake.close(NOW + GRACE).speed[4])
    assert intake.accept(hourly(4, 1, 9.0), NOW + GRACE, {}) == Outcome.LATE
    assert [amendment[:3] for amendment in intake.buffer.take_amendments()] == [(H + 1, 4, 9.0)]


def test_a_station_is_not_waited_for_after_three_missed_hours_and_is_again_once_it_reports():
    intake, waited = at_hour_0(), []
    for hour in range(1, 8):
        feed(intake, [hourly(s, hour) for s in range(5 if hour == 6 else 4)])
        waited.append(not intake.due(NOW + 1))
        intake.close(NOW)
    assert waited == [True, True, True, False, False, False, True]


def test_a_returning_station_has_a_moment_however_busy_the_others_are():
    intake = at_hour_0()
    feed(intake, [hourly(s, hour) for hour in range(1, 5) for s in range(4)])
    assert not intake.due(NOW + 0.1)
    feed(intake, [short(0, 5, 1, minutes=1)], NOW + 0.9)
    assert intake.due(NOW + 1)


@pytest.mark.parametrize("stations", [2, 5])
def test_one_stations_leap_moves_no_clock_and_is_evicted_when_the_rest_go_on(stations):
    intake = at_hour_0(stations)
    feed(intake, [hourly(0, 9000)])
    assert not intake.due(NOW + 10 * GRACE)
    later = [hourly(s, hour) for hour in (1, 2) for s in range(stations)]
    assert feed(intake, later) == ([1], [9000])


def test_a_clock_that_runs_some_hours_ahead_closes_none_of_the_networks_hours():
    intake = at_hour_0()
    for hour in range(1, 12):
        feed(intake, [hourly(0, hour + 5), *(hourly(s, hour) for s in range(1, 5))])
        while intake.due(NOW + 2 * GRACE):
            intake.close(NOW)
        assert intake.clock == H + hour


def test_a_whole_network_may_leap_and_the_gap_has_no_hours():
    intake = at_hour_0()
    assert feed(intake, [hourly(s, hour) for hour in (500, 501) for s in range(5)]) == ([500], [])


@pytest.mark.parametrize("step", [1, 100])
def test_the_hours_held_back_are_bounded(step):
    intake = at_hour_0()
    alone = [hourly(0, step * hour) for hour in range(1, MAX_OPEN_HOURS + 2)]
    assert feed(intake, alone[:-1]) == ([], [])
    assert feed(intake, alone[-1:]) == (([1], []) if step == 1 else ([], [100]))
    assert len(intake.open) == MAX_OPEN_HOURS


def test_duplicates_and_corrections_are_told_apart_before_and_after_the_hour_closes():
    intake = Intake(1, GRACE, NOW)
    before = [intake.accept(hourly(0, 0, speed), NOW, {}) for speed in (None, None, 7.0)]
    assert intake.close(NOW).speed[0] == 7
    after = [intake.accept(hourly(0, 0, speed), NOW, {}) for speed in (7.0, 9.0)]
    assert before + after == ["accepted", "duplicate", "corrected", "duplicate", "corrected"]
    assert [amendment[2] for amendment in intake.buffer.take_amendments()] == [9]


def test_short_records_finish_an_hour_with_its_last_interval_and_average_as_files_do():
    speeds, directions = [4.0, 5.5, 6.0, 9.0, 7.25, 3.0], [350.0, 10.0, 20.0, 340.0, 0.0, 5.0]
    intake = Intake(1, GRACE, NOW)
    for minute, speed, direction in zip(range(10, 70, 10), speeds, directions, strict=True):
        assert not intake.due(NOW + GRACE)
        feed(intake, [short(0, 0, minute, speed, direction=direction)])
    assert intake.due(NOW)
    hour = intake.close(NOW)
    expected = average_hour([10] * 6, speeds, directions, [np.nan] * 6)
    assert (hour.speed[0], hour.direction[0]) == expected[:2]


def test_an_hour_that_breaks_off_closes_after_its_time_and_a_late_interval_completes_it():
    intake = at_hour_0(1)
    feed(intake, [short(0, 1, 10, 4.0), short(0, 1, 20, 5.0)])
    assert not intake.due(NOW + 3600)
    assert intake.due(NOW + 3600 + GRACE)
    assert math.isnan(intake.close(NOW).speed[0])
    feed(intake, [short(0, 1, 30, 9.0)])
    assert intake.buffer.take_amendments()[0][2] == pytest.approx(6)


def test_shorter_records_are_averaged_to_ten_minutes():
    intake = at_hour_0(3)
    gusty = [short(0, 1, m, 40.0 if m == 5 else 10.0, minutes=1) for m in range(1, 11)]
    feed(intake, [*gusty, short(1, 1, 10, 26.0), short(1, 1, 20, 12.0), hourly(2, 1, 30.0)])
    np.testing.assert_allclose(intake.buffer.interval_means(60 * H + 10)[0], [13, 26, np.nan])


@pytest.mark.parametrize(
    ("hours_behind", "silent_after"),
    [(0, 3 * 3600 + GRACE), (5, GRACE), (5000, 3600 + GRACE)],
    ids=["live", "stale", "history"],
)
def test_a_network_is_silent_by_the_wall_clock(hours_behind, silent_after):
    now = 3600.0 * (H + hours_behind)
    intake = at_hour_0(now=now)
    assert not intake.silent(now + silent_after - 1)
    assert intake.silent(now + silent_after + 1)


def test_held_readings_follow_their_stations_into_a_changed_network():
    intake = at_hour_0(3)
    feed(intake, [hourly(0, 1, 4.0), hourly(2, 1, 6.0)])
    changed = Intake(2, GRACE, NOW)
    state = snapshot.decode(snapshot.encode(intake.export_state()))
    changed.restore_state(state, StationMoves(["A", "B", "C"], ["C", "D"]))
    np.testing.assert_array_equal(changed.close(NOW).speed, [6, np.nan])


def test_a_feed_that_runs_four_hours_behind_is_soon_not_taken_for_silent_until_it_stops():
    intake, silent = at_hour_0(now=3600.0 * (H + 4)), []
    for hour in range(1, 5):
        now = 3600.0 * (H + 4 + hour)
        silent.append(intake.silent(now - 1))
        feed(intake, [hourly(s, hour) for s in range(5)], now)
        intake.close(now)
    assert silent == [True, False, False, False]
    assert intake.silent(now + 2 * 3600 + GRACE + 1)
