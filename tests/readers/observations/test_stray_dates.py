import pandas as pd

from tests.support import run_streamwind


def hours(first, count):
    return "".join(f"{time},5\n" for time in pd.date_range(first, periods=count, freq="h"))


MISTYPED = f"time,speed\n{hours('2023-03-15', 3)}2073-03-15 03:00:00,5\n{hours('2023-03-16', 3)}"
WARNING = "2073-03-15, on line 5, is far from all other dates"


def test_replay_names_a_row_from_another_year(save, tmp_path):
    run = run_streamwind("replay", save(MISTYPED), "--model", "persistence", "--out", tmp_path)
    assert run.returncode == 0
    assert WARNING in run.stderr


def test_a_row_from_the_past_is_named_in_its_own_file(read, save):
    result = read(
        f"time,speed\n{hours('2023-03-15', 9)}",
        save(f"time,speed\n{hours('1970-01-01 01:00', 1)}", "b.csv"),
    )
    assert "1970-01-01, on line 2, is far" in result.report.partition("b.csv")[2]


def test_two_campaigns_years_apart_are_not_questioned(read):
    assert (
        "warning"
        not in read(f"time,speed\n{hours('2019-03-15', 99)}{hours('2023-03-15', 999)}").report
    )
