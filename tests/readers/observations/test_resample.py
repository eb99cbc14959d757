import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamwind.readers import read_frame, read_observations, write_clean
from tests.support import run_streamwind

LENGTHS = [1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60]
NOON = pd.Timestamp("2024-03-15 12:00", tz="UTC")


def series(speeds, step="10min", first="12:10", **more):
    times = pd.date_range(f"2024-03-15 {first}", periods=len(speeds), freq=step)
    return pd.DataFrame({"time": times, "station": "T1", "speed": speeds, **more})


def brief(records):
    return list(
        zip(
            records["time"].dt.strftime("%H:%M"),
            records["minutes"],
            records["speed"].round(9),
            strict=True,
        )
    )


def printed(records):
    write_clean(records, out := io.BytesIO())
    return out.getvalue()


def test_ten_minute_means_stay_as_they_are_even_if_they_spike():
    speeds = [6, 88, 85, 24, 4, 2]
    records = read_frame(series(speeds)).records
    assert list(records) == ["time", "station", "minutes", "speed", "direction", "gust", "power"]
    assert list(records["speed"]) == speeds
    assert list(records["time"]) == list(pd.date_range(NOON, periods=7, freq="10min")[1:])
    assert records["minutes"].dtype == np.int64
    assert set(records["minutes"]) == {10}
    assert records["power"].isna().all()


def test_records_of_a_short_hour_stay_though_it_has_no_mean():
    read = read_frame(series([27, 28]))
    assert read.table.empty
    assert brief(read.records) == [("12:10", 10, 27), ("12:20", 10, 28)]


def test_a_row_with_only_power_stays_and_never_replaces_a_speed():
    frame = series([5, None, 7, 8], gust=[6, 30, 8, 9], power=[100, 200, None, 400])
    read = read_frame(pd.concat([frame, series([None], first="12:30", power=[300])]))
    assert list(read.records["power"]) == [100, 200, 300, 400]
    assert list(read.records["speed"].fillna(-1)) == [5, -1, 7, 8]
    assert read.records["gust"].max() == read.table["gust"].item() == 9


def test_samples_within_a_minute_are_averaged_to_the_ten_minutes_that_they_cover():
    speeds = [4] * 20 + [6, 8] * 10 + [30] * 9
    records = read_frame(series(speeds, "30s", "12:00:30", power=np.multiply(speeds, 10))).records
    assert brief(records) == [("12:10", 10, 4), ("12:20", 10, 7)]
    assert list(records["power"]) == pytest.approx([40, 70])


def test_frequent_records_off_the_grid_count_where_they_end():
    records = read_frame(series([4, 6, 8, 10], "5min", "12:03")).records
    assert brief(records) == [("12:10", 10, 5), ("12:20", 10, 9)]


def test_samples_that_cover_the_hour_but_not_its_parts_give_its_mean():
    frame = series([5] * 120, "30s", "12:00:30")
    frame = frame[(frame.index < 40) | (frame.index % 20 < 8)]
    assert brief(read_frame(frame).records) == [("13:00", 60, 5)]


def test_longer_records_off_the_grid_give_the_hours_mean():
    assert brief(read_frame(series([4, 6], "30min", "12:20")).records) == [("13:00", 60, 5)]


def test_spot_reports_give_the_hours_mean(save):
    rows = "".join(f"JFK,2024-03-15 12:{m},{knots}\n" for m, knots in ((10, 9), (20, 27)))
    read = read_observations([save(f"station,valid,sknt\n{rows}")])
    assert brief(read.records) == [("13:00", 60, 9.26)]


def test_a_logger_that_turns_from_hours_to_ten_minutes_keeps_both():
    frame = pd.concat([series([5] * 12, "1h", "01:00"), series([1, 2, 3, 4, 5, 6])])
    assert list(read_frame(frame).records["minutes"]) == [60] * 12 + [10] * 6


def test_a_column_of_the_clocks_minutes_is_not_taken_for_lengths():
    frame = series([1, 2, 3, 4, 5, 6], minutes=[10, 20, 30, 40, 50, 0])
    assert set(read_frame(frame).records["minutes"]) == {10}
    assert set(read_frame(frame[:3].assign(hour=12)).records["minutes"]) == {10}


@st.composite
def feeds(draw, regular):
    """Stations with gaps, whose loggers change their step from one hour to another."""
    rows = []
    for station in draw(st.sets(st.sampled_from(["A", "007", "=x"]), min_size=1)):
        for hour in draw(st.sets(st.sampled_from([0, 1, 11, 35, 59]), min_size=1, max_size=3)):
            step = 60 * draw(st.sampled_from(LENGTHS if regular else [0.5, 5, 7, 10, 25, 60]))
            late = 0 if regular else draw(st.sampled_from([0, 17, 180]))
            random = np.random.default_rng(draw(st.integers(0, 99)))
            for end in np.arange(step, 3601, step):
                speed, direction, power = random.random(3) * [30, 360, 2000]
                time = NOON + pd.Timedelta(seconds=3600 * hour + end + late)
                if end == step or random.random() < 0.7:
                    speed = speed if random.random() < 0.9 else np.nan
                    rows.append((time, station, step / 60, speed, direction, speed + 3, power))
    columns = ["time", "station", "minutes", "speed", "direction", "gust", "power"]
    return pd.DataFrame(rows, columns=columns).drop(columns=[] if regular else "minutes")


@pytest.mark.parametrize("regular", [True, False])
@settings(max_examples=25, deadline=None, derandomize=True)
@given(data=st.data())
def test_records_are_valid_and_read_back_exactly(tmp_path_factory, regular, data):
    read = read_frame(feed := data.draw(feeds(regular)).drop_duplicates(["time", "station"]))
    records = read.records
    assert set(records["minutes"]) <= set(LENGTHS)
    assert not (records["time"].dt.minute % records["minutes"] + records["time"].dt.second).any()
    keys = list(zip(records["time"], records["station"], strict=True))
    assert keys == sorted(set(keys))
    if records.empty:
        return

    (path := tmp_path_factory.mktemp("records") / "records.csv").write_bytes(printed(records))
    again = read_observations([path])
    pd.testing.assert_frame_equal(again.records, records, check_exact=True)
    hours = [set(zip(t["time"], t["station"], strict=True)) for t in (read.table, again.table)]
    assert hours[0] <= hours[1]
    if regular:
        assert len(records) == len(feed)
        pd.testing.assert_frame_equal(again.table, read.table, check_exact=True)


def test_convert_prints_records_only_when_asked(save):
    path = save("time,speed,Power (MW)\n2024-03-15 12:30,5,0.25\n2024-03-15 13:00,7,\n")
    hours, records = run_streamwind("convert", path), run_streamwind("convert", path, "--records")
    assert hours.stdout == "time,station,speed,direction,gust\n2024-03-15T13:00:00Z,mast,6.0,,\n"
    assert records.stdout == (
        "time,station,minutes,speed,direction,gust,power\n"
        "2024-03-15T12:30:00Z,mast,30,5.0,,,250.0\n2024-03-15T13:00:00Z,mast,30,7.0,,,\n"
    )
    assert "column 'Power (MW)', MW" in records.stderr
    assert "Power" not in hours.stderr
