"""`streamwind replay`, from the files that go in to the files that come out."""

import gzip
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from streamwind.datasets.storm import simulate
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.hours import iso
from streamwind.replay.run import write_files
from tests.support import line_of_stations, run_streamwind

NAMES = sorted(["<b>A&B</b>", "=1+1", "007", "NA", 'Île "Nord"'])
HOURS = list(simulate(line_of_stations(5), 150))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replay")
    rows = [(iso(h.hour), *row) for h in HOURS for row in zip(NAMES, h.speed, strict=True)]
    text = pd.DataFrame(rows, columns=["time", "station", "speed"]).to_csv(index=False)
    (folder / "wind.csv.gz").write_bytes(gzip.compress(text.encode()))
    places = {"station": NAMES, "latitude": 45.0, "longitude": np.linspace(-121, -120.6, 5)}
    pd.DataFrame(places).to_csv(folder / "stations.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def out(folder):
    models = ["--model", "persistence", "--model", "spde:gamma", "--quantiles", "0.5,0.05"]
    arguments = ["wind.csv.gz", "--stations", "stations.csv", "--out", "out", *models]
    done = run_streamwind("replay", *arguments, cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder / "out"


def test_forecasts_have_a_row_for_each_hour_station_model_and_horizon(out):
    table = pd.read_parquet(out / "forecasts.parquet")
    keys = ["issue_time", "valid_time", "station", "model", "horizon"]
    assert list(table) == [*keys, "status", "mean", "p_cut_out", "q0.05", "q0.5", "guided"]
    assert len(table) == len(table.drop_duplicates(keys)) == 150 * 5 * 2 * 3
    assert table.notna().all(axis=None)
    assert (table.valid_time - table.issue_time == pd.to_timedelta(table.horizon, "h")).all()
    first = table.query("model == 'persistence' and horizon == 1").head(5)
    assert first.station.tolist() == NAMES
    assert first["q0.5"].to_numpy() == pytest.approx(HOURS[0].speed)
    assert first.issue_time.iloc[0] == pd.Timestamp("2025-01-01T01:00Z")


def test_each_alert_follows_from_the_one_before(out):
    levels = dict.fromkeys(NAMES, "clear")
    alerts = [json.loads(line) for line in (out / "alerts.jsonl").read_text("utf-8").splitlines()]
    for alert in alerts:
        assert alert["previous"] == levels[alert["station"]] != alert["level"]
        levels[alert["station"]] = alert["level"]
    assert "cut_out" in {alert["level"] for alert in alerts}


def test_scores_are_given_by_model_horizon_and_station(out):
    models = json.loads((out / "scores.json").read_text("utf-8"))["models"]
    ours, baseline = (models[m]["horizons"]["2"] for m in ("spde:gamma", "persistence"))
    assert list(ours["stations"]) == NAMES
    assert ours["cases"] == 148 * 5
    assert ours["crps"] == pytest.approx(
        np.mean([s["crps"] for s in ours["stations"].values()]), 1e-4
    )
    assert ours["crps_ratio"] == pytest.approx(ours["crps"] / baseline["crps"], 1e-4)
    assert sum(ours["conditional_pit"]) == pytest.approx(1, 1e-4)


def test_an_interrupted_replay_leaves_whole_files(tmp_path):
    engine = Engine(line_of_stations(5), EngineSettings(models=["persistence"]))

    def interrupted():
        yield from map(engine.step, HOURS[:10])
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_files(engine, interrupted(), tmp_path)
    assert len(pd.read_parquet(tmp_path / "forecasts.parquet")) == 10 * 5 * 3
    assert json.loads((tmp_path / "scores.json").read_text())["hours"] == 10


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.csv --stations stations.csv --out o", "absent.csv"),
        ("wind.csv.gz --stations absent.csv --out o", "absent.csv"),
        ("wind.csv.gz --stations stations.csv --out o --config absent.toml", "absent.toml"),
        ("wind.csv.gz --stations stations.csv --out o --model spd", "Did you mean 'spde'"),
        ("wind.csv.gz --stations stations.csv --out stations.csv", "cannot write to stations.csv"),
    ],
)
def test_a_mistake_exits_2_with_its_cause_and_no_traceback(folder, arguments, cause):
    done = run_streamwind("replay", *arguments.split(), cwd=folder)
    assert done.returncode == 2
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_the_scores_agree_with_the_independent_verifier(shared, tmp_path):
    """On four Irish stations. The verifier leaves out the first month, so the figures are close."""
    source = shared / "data" / "ireland_2017"
    wind = pd.read_csv(source / "observations.csv.gz").query(
        "station in ['BEL', 'MAC', 'MAL', 'ROC']"
    )
    wind.to_csv(tmp_path / "wind.csv", index=False)
    places = pd.read_csv(source / "stations.csv")
    places[places.station.isin(wind.station)].to_csv(tmp_path / "stations.csv", index=False)
    (tmp_path / "wind.toml").write_text("[alerts]\ncut_out = 17\npeak_factor = 1")

    def verify(*arguments):
        command = [sys.executable, shared / "verify.py", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True).strip()

    arguments = "wind.csv --stations stations.csv --config wind.toml --model persistence --out ."
    done = run_streamwind(
        "replay", *arguments.split(), "--quantiles", verify("--levels"), cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    ours = json.loads((tmp_path / "scores.json").read_text())
    for row in json.loads(verify("wind.csv", "forecasts.parquet", "--json")):
        figures = ours["models"]["persistence"]["horizons"][str(row["horizon"])]
        assert row["missing"] == 0
        assert row["crps_ratio"] == pytest.approx(1, abs=0.01)
        assert figures["crps"] == pytest.approx(row["crps"], rel=0.02)
    (alerts,) = json.loads(verify("wind.csv", "forecasts.parquet", "--json", "--cut-out", "17"))
    later = [storm for storm in ours["alerts"]["storms"] if storm["onset"] >= "2017-01-31T03"]
    assert len(later) == alerts["onsets"]
    assert np.mean([s["probability"] >= 0.1 for s in later]) == pytest.approx(alerts["warned"])
