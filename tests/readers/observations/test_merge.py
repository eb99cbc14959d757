import numpy as np
import pandas as pd

from streamwind.readers import ReadOptions, read_frame


def records(speeds, step="10min", first="2024-03-15 12:10"):
    times = pd.date_range(first, periods=len(speeds), freq=step)
    return "".join(f"{time},{speed}\n" for time, speed in zip(times, speeds, strict=True))


def test_records_average_into_the_hour_that_they_end_or_start_in(read):
    text = "time,speed\n" + records([1, 2, 3, 4, 5, 6])
    assert (read(text).times, read(text).speeds) == (["2024-03-15 13:00"], [3.5])
    assert read(text, stamp="start").speeds == [3]


def test_an_hour_needs_half_of_its_minutes(read):
    result = read("time,speed\n" + records([4, 5, 6, "", "", "", 9, 9, "", "", "", ""]))
    assert result.speeds == [5]
    assert "3 kept, 9 dropped" in result.report
    assert "2 in an hour with under 30 minutes of data: lines 8-9" in result.report


def test_directions_average_as_vectors(read):
    rows = records(["5,350", "5,10", "5,90", "5,270"], "30min", "2024-03-15 12:30")
    assert read("time,speed,direction\n" + rows).directions == [0, None]


def test_a_logger_may_change_its_interval(read):
    hourly = records([7] * 5, "1h", "2024-03-15 08:00")
    result = read("time,speed\n" + hourly + records([1] * 6))
    assert result.speeds == [7, 7, 7, 7, 7, 1]


def test_an_hour_is_joined_across_files(read, save):
    first = save("time,speed\n" + records([1, 2]), "1.csv")
    second = save("time,speed\n" + records([3, 4, 5, 6], first="2024-03-15 12:30"), "2.csv")
    assert read(second, first, station="A").speeds == [3.5]


def test_a_repeat_counts_once_and_a_correction_wins(read):
    result = read("time,speed\n" + records([1, 1, 4]) + records([1, 7, ""]))
    assert result.speeds == [4]
    assert "1 repeated later: line 2" in result.report
    assert "1 replaced by a later row for the same time: line 3" in result.report


def test_two_series_under_one_name_are_refused(refusal):
    message = refusal("time,speed\n" + records([1.5] * 6) + records([2.5] * 6))
    assert "line 2 and" in message
    assert "--station-column" in message


def test_a_frame_is_read_by_the_same_rules():
    times = pd.date_range("2024-03-15 14:00", periods=3, freq="h", tz="Europe/Berlin", name="time")
    frame = pd.DataFrame({"station": 260.0, "Speed": [0.1 + 0.2, np.nan, 9999]}, times)
    table = read_frame(frame).table
    assert table.iloc[:, :3].to_numpy().tolist() == [[times[0], "260", 0.1 + 0.2]]


def test_a_frame_may_be_wide_and_take_options():
    frame = pd.DataFrame({"A": [36], "B": [72]}, pd.to_datetime(["2024-03-15 14:00"]))
    table = read_frame(frame, ReadOptions(unit="km/h")).table
    assert dict(zip(table["station"], table["speed"], strict=True)) == {"A": 10, "B": 20}
