"""What a replay says of how its files were read, and of more than it can hold."""

import sys

import pandas as pd
import pytest

from streamwind import replay_frame
from streamwind.cli import main
from streamwind.errors import InputError
from tests.support import run_streamwind


def test_assumptions_stand_in_the_summary_and_open_the_report(tmp_path):
    rows = "".join(f"2024-03-15 {hour}:00,<b>A,{5 + hour % 3}\n" for hour in range(10, 20))
    (path := tmp_path / "<i>.csv").write_text("time,station,speed\n" + rows)
    flags = ("--model", "persistence", "--stamp", "end")
    done = run_streamwind("replay", path, "--out", tmp_path, *flags)
    opening = (tmp_path / "report.html").read_text().partition("</header>")[0]
    for text in (done.stdout, opening):
        assert "zone: UTC (assumed" in text
        assert "unit: m/s (assumed" in text
        assert "stamped at" not in text
    assert "&lt;i&gt;.csv" in opening


def test_too_many_stations_are_refused_before_their_network_is_made():
    places = {f"S{n}": (50 + n / 5000, 5.0) for n in range(5000)}
    frame = pd.DataFrame({"time": "2024-03-15 13:00", "station": list(places), "speed": 5.0})
    with pytest.raises(InputError, match=r"5,000 stations are more than the 2,000"):
        replay_frame(frame, places)


def test_running_out_of_memory_gives_one_message(monkeypatch, capsys, tmp_path):
    def exhausted(*_):
        raise MemoryError

    (path := tmp_path / "wind.parquet").write_bytes(b"PAR1")
    monkeypatch.setattr("pyarrow.parquet.ParquetFile", exhausted)
    monkeypatch.setattr(sys, "argv", ["streamwind", "convert", str(path)])
    with pytest.raises(SystemExit, match="1"):
        main.main()
    assert capsys.readouterr().err.startswith("streamwind: out of memory")
