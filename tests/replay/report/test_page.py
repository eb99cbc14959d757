"""Runs that leave the report little to say."""

import re

import numpy as np
import pytest

from streamwind.datasets.storm import simulate
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.network.readings import hourly_records
from streamwind.replay.run import replayed, write_files
from tests.support import line_of_stations, readings

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")


def report(out, stations, hours, model="adaptive"):
    engine = Engine(line_of_stations(stations), EngineSettings(models=[model]))
    write_files(engine, replayed(engine, hourly_records(hours)), out)
    page = (out / "report.html").read_text("utf-8")
    assert not re.search(r"\b(nan|inf)\b|>\s*None\s*<|https?:", page)
    return " ".join(re.sub("<[^>]*>", "", page).split())


def test_one_station_with_no_storm(tmp_path):
    text = report(tmp_path, 1, simulate(line_of_stations(1), 70))
    for words in ("No storm arose", "one station, S0", "windiest spells", "Too few days to tell"):
        assert words in text


@pytest.mark.parametrize("hours", [[], [readings(0, [30, np.nan])], [readings(0, [np.nan] * 2)]])
def test_a_run_with_nothing_to_score(tmp_path, hours):
    assert "No forecast could be checked" in report(tmp_path, 2, hours)


def test_a_dead_calm_beside_a_station_that_never_reports(tmp_path):
    text = report(tmp_path, 2, [readings(hour, [0, np.nan]) for hour in range(30)], "persistence")
    assert "Not compared" in text
    assert "no wind roses" in text
    assert "S1 1 0 30 0 0 –" in text


def test_a_storm_that_nothing_foretold_is_shown_as_missed(tmp_path):
    hours = [readings(hour, [26 if hour == 12 else 3]) for hour in [*range(14), 17, 18]]
    assert "12:00 0 of 1 missed 0 of 1 26.0 S0" in report(tmp_path, 1, hours, "persistence")


def test_an_interrupted_run_leaves_no_report_of_an_earlier_one(tmp_path):
    (tmp_path / "report.html").write_text("earlier")

    def interrupted():
        yield readings(0, [5.0])
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        report(tmp_path, 1, interrupted())
    assert not (tmp_path / "report.html").exists()
