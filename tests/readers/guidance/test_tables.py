import io
import sys

import pandas as pd
import pytest

from streamwind.network import Station
from streamwind.readers import runs_of, write_clean
from tests.support import run_streamwind

HEADER = "run_time,available_time,time,station,speed\n"
A, B = Station("A", 55, -5), Station("B", 55.1, -5)


def rows(*steps):
    """From hours of 2024-01-01, a station and a speed."""
    return HEADER + "".join(
        ",".join([*(f"2024-01-01T{hour:02}:00Z" for hour in hours), station, str(speed)]) + "\n"
        for *hours, station, speed in steps
    )


def test_rows_are_put_in_the_order_in_which_they_became_known(read):
    found = read(rows((6, 7, 9, "B", 4), (0, 8, 9, "A", 5), (6, 7, 9, "A", 3), (6, 7, 8, "A", 2)))
    assert found.speeds == [2, 3, 4, 5]
    runs = [(run.station, run.speed.tolist()) for run in runs_of(found.table)]
    assert runs == [("A", [2, 3]), ("B", [4]), ("A", [5])]


def test_a_later_copy_never_rewrites_what_was_known_first(read):
    found = read(rows((0, 9, 12, "A", 20), (0, 3, 12, "A", 5)), rows((0, 3, 12, "A", 6)))
    assert (found.speeds, found.available) == ([6], ["2024-01-01 03:00"])
    assert "2 at odds with another row for the same run and time: lines 2-3" in found.report


def test_a_run_is_available_once_its_last_step_is(read):
    assert {*read(rows((0, 3, 6, "A", 5), (0, 4, 9, "A", 6))).available} == {"2024-01-01 04:00"}


def test_rows_that_cannot_be_are_dropped_by_line(read):
    found = read(
        rows((6, 7, 9, "A", 5), (6, 5, 8, "A", 5), (6, 7, 3, "A", 5), (6, 7, 7, "A", 9999))
    )
    assert found.speeds == [5]
    assert "available before their run: line 3" in found.report
    assert "from before their run began: line 4" in found.report


def test_availability_is_never_guessed(read, refusal):
    text = "run_time,time,speed\n2024-01-01 00:00,2024-01-01 06:00,5\n"
    assert "give --guidance-delay" in refusal(text)
    assert "from 0 to 384" in refusal(text, delay=-1)
    assert read(text, delay=3.5).available == ["2024-01-01 03:30"]
    assert read(rows((0, 4, 6, "A", 5)), delay=1).available == ["2024-01-01 04:00"]


def test_observations_given_as_guidance_are_asked_for_their_run_time(refusal):
    assert "add a column run_time" in refusal("time,speed\n2024-01-01 06:00,5\n", delay=3)


def test_other_names_units_and_clocks_are_understood(read):
    text = (
        "Init time;Lead (h);Forecast wind speed (km/h);Spread;Site\n"
        "13.01.2024 01:00;6;36,0;3,6;007\n13.01.2024 01:00;9;18,0;7,2;007\n"
    )
    found = read(text, delay=4, timezone="Europe/Berlin")
    assert found.times == ["2024-01-13 06:00", "2024-01-13 09:00"]
    assert (found.speeds, found.spreads, found.stations[0]) == ([10, 5], [1, 2], "007")


def test_several_rows_for_a_step_are_members_or_stations_or_a_mistake(read, refusal):
    steps = [(hour, k) for hour in (6, 7) for k in (1, 2, 3)]
    body = "".join(f"2024-01-01 00:00,2024-01-01 0{hour}:00,{k},{hour + k}\n" for hour, k in steps)
    found = read(f"run_time,time,member,speed\n{body}", delay=4)
    assert (found.speeds, found.spreads) == ([8, 9], [1, 1])
    unclear = f"run_time,time,point,speed\n{body}"
    assert "lines 3-4, 6-7; if a column tells stations apart" in refusal(unclear, delay=4)
    assert {*read(unclear, delay=4, station_column="point").stations} == {"1", "2", "3"}


def test_a_daily_runs_time_may_be_a_bare_date(read):
    found = read("run_time,time,speed\n2024-01-01,2024-01-01 06:00,5\n", delay=4)
    assert found.runs == ["2024-01-01 00:00"]


@pytest.mark.parametrize("form", ["parquet", "excel", "json"])
def test_typed_files_read_as_text_does(read, tmp_path, form):
    text = rows((0, 3, 6, "A", 5.5), (0, 3, 9, "A", 6), (6, 9, 12, "A", 7))
    frame = pd.read_csv(io.StringIO(text))
    for name in frame.columns[:3]:
        frame[name] = pd.to_datetime(frame[name]).dt.tz_localize(None)
    options = {"orient": "records", "date_format": "iso"} if form == "json" else {"index": False}
    getattr(frame, f"to_{form}")(path := tmp_path / "runs.xlsx", **options)
    pd.testing.assert_frame_equal(read(path).table, read(text).table)


def test_only_listed_stations_are_kept(read, refusal):
    text = rows((0, 3, 6, "A", 5), (0, 3, 6, "C", 6))
    assert read(text, stations=[A, B]).stations == ["A"]
    assert "is for 'A', 'C', but the stations are 'B'" in refusal(text, stations=[B])
    nameless = "run_time,time,speed\n2024-01-01 00:00,2024-01-01 06:00,5\n"
    assert read(nameless, stations=[B], delay=1).stations == ["B"]


def test_a_run_is_cut_to_what_a_record_holds(read):
    times = pd.date_range("2024-01-01", periods=500, freq="h")
    text = "run_time,time,speed\n" + "".join(f"{times[0]},{time},5\n" for time in times)
    (run,) = runs_of(read(text, delay=1).table)
    assert len(run.times) == len(run.spread) == 385


def test_real_runs_read_back_unchanged(read, shared):
    first = read(shared / "data/maseskar_2022/guidance_ensemble.csv.gz")
    assert (first.speeds[0], first.gusts[0], first.spreads[0]) == (5.81, 7.45, 0.77)
    write_clean(first.table, clean := io.BytesIO())
    pd.testing.assert_frame_equal(read(clean.getvalue()).table, first.table, check_exact=True)


def test_convert_takes_files_after_one_flag_or_several(save):
    a, b, c = (save(rows((0, 3, 6 + i, "=A", i)), f"{i}.csv") for i in range(3))
    done = run_streamwind("convert", "--guidance", a, b, "--guidance", c)
    start = "2024-01-01T00:00:00Z,2024-01-01T03:00:00Z,2024-01-01T"
    assert done.stdout.splitlines() == [
        "run_time,available_time,time,station,speed,direction,gust,spread",
        *(f"{start}0{6 + i}:00:00Z,'=A,{i}.0,,," for i in range(3)),
    ]


@pytest.mark.parametrize(
    ("content", "library"), [(b"GRIB\0\0\0\x02", "eccodes"), (b"CDF\x01", "netCDF4")]
)
def test_a_grid_without_the_extra_names_the_remedy(refusal, monkeypatch, content, library):
    monkeypatch.setitem(sys.modules, library, None)
    assert "pip install 'streamwind[grids]'" in refusal(content, stations=[A], delay=4)
