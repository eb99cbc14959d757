import itertools

import numpy as np
import pandas as pd
import pytest

from streamwind.readers import ReadOptions, read_frame

START = pd.Timestamp("2024-03-15 00:00")


def logged(*spells, late=0):
    """Ends and minutes of a logger that keeps each step for some hours, one after the other."""
    minutes = [step for step, hours in spells for _ in range(60 * hours // step)]
    ends = START + pd.to_timedelta(pd.Series(minutes).cumsum() + late, "min")
    return pd.DataFrame({"time": ends, "speed": 5.0}), minutes


@pytest.mark.parametrize("stamp", ["end", "start"])
@pytest.mark.parametrize(("one", "other"), list(itertools.permutations([1, 10, 15, 30, 60], 2)))
def test_each_record_has_the_step_of_its_own_spell(one, other, stamp):
    frame, minutes = logged((one, 3), (other, 3), (one, 3))
    if stamp == "start":
        frame["time"] -= pd.to_timedelta(minutes, "min")
    read = read_frame(frame, ReadOptions(stamp=stamp))
    assert list(read.records["minutes"]) == minutes
    assert len(read.table) == 9


def test_an_hour_of_two_steps_is_weighted_by_time():
    minutes = [10] * 9 + [1] * 30
    times = START + pd.to_timedelta(pd.Series(minutes).cumsum(), "min")
    frame = pd.DataFrame({"time": times, "speed": [4] * 9 + [8] * 30})
    assert list(read_frame(frame).table["speed"]) == pytest.approx([4, 6])


def test_a_change_of_step_off_the_hour_loses_no_hours():
    assert len(read_frame(logged((60, 20), (5, 20), late=-7)[0]).table) == 40


def test_lost_rows_are_not_a_slower_step():
    frame, _ = logged((10, 6))
    read = read_frame(frame.drop([6, 8, 10, 12, 13, 15, 16]))
    assert set(read.records["minutes"]) == {10}


def test_nor_are_they_where_many_are_lost():
    frame, _ = logged((10, 2000))
    read = read_frame(frame[np.random.default_rng(0).random(len(frame)) > 0.4])
    assert set(read.records["minutes"]) == {10}


def test_special_reports_among_hourly_ones_lose_no_hours():
    frame, _ = logged((60, 6), late=-9)
    extra = pd.DataFrame({"time": START + pd.to_timedelta([128, 140, 260], "min"), "speed": 8.0})
    assert list(read_frame(pd.concat([frame, extra])).table["speed"].round(6)) == [
        5,
        5,
        7,
        5,
        6.5,
        5,
    ]


def test_a_station_may_be_logged_less_often_than_its_table():
    frame, _ = logged((10, 4))
    hourly = frame["speed"].where(frame["time"].dt.minute == 0)
    read = read_frame(pd.DataFrame({"time": frame["time"], "A speed": 4.0, "B speed": hourly}))
    assert list(read.table["speed"].round(6)) == [4, 5] * 4
    assert set(read.records.query("station == 'B'")["minutes"]) == {60}
