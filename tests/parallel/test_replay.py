import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from streamwind.datasets.storm import START, simulate
from streamwind.datasets.turbines import with_turbines
from streamwind.datasets.weather_model import simulate_runs
from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.issue import Issue
from streamwind.engine.pipeline import Pipeline
from streamwind.engine.settings import EngineSettings
from streamwind.network import Network, Station
from streamwind.network.runs import in_order_known
from streamwind.parallel import replay as parallel
from tests.support import require

NETWORK = Network(
    "coast",
    [
        Station("A", 54.0, 8.0, side="west"),
        Station("B", 54.1, 8.1, side="west"),
        Station("T1", 54.0, 8.6, side="east", farm="moor", rated_power=2000),
        Station("T2", 54.01, 8.61, side="east", farm="moor", rated_power=2000),
    ],
)


def rough_records():
    """Hourly and ten-minute wind with runs, a silence, and spikes that stand and that fall."""
    spikes = {(2, 60 * (START + 30) + 10): 45.0, (0, 60 * (START + 32)): 60.0}
    spikes |= {(3, 60 * (START + 34) + minutes): 33.0 for minutes in (0, 10)}
    readings = [
        replace(r, wind=(spikes.get((r.station, r.end), r.wind[0]), *r.wind[1:]))
        for r in with_turbines(NETWORK, simulate(NETWORK, 70))
        if not START + 40 <= r.hour < START + 45
    ]
    last = 60 * readings[-1].end
    runs = [run for run in simulate_runs(NETWORK) if run.available_time < last]
    return list(in_order_known(readings[:-3], runs))


def outcome(jobs, finish):
    engine = Engine(NETWORK, EngineSettings(models=["adaptive", "spde", "offsite:paper"]))
    pipeline, issued, delegated = Pipeline(engine), [], 0
    for issue in parallel.replay(pipeline, rough_records(), jobs, finish=finish):
        delegated = sum(part.delegate is not None for part in engine.independent_parts)
        issued.append([alert.to_record() for alert in issue.alerts])
        if isinstance(issue, Issue):
            issued += [(f.law.parameters(), f.status.tolist()) for f in issue.forecasts.values()]
    assert not any(part.delegate for part in engine.independent_parts)
    return delegated, issued, snapshot.encode([pipeline.export_state(), engine.export_state()])


@pytest.mark.parametrize(("jobs", "finish"), [(2, True), (8, False)])
def test_children_change_no_bit_of_the_forecasts_alerts_or_state(monkeypatch, jobs, finish):
    monkeypatch.setattr(parallel, "WORTH_A_CHILD", 0)
    monkeypatch.setattr(parallel, "BATCH", 7)
    monkeypatch.setattr(parallel, "_parents_cost", lambda _: 8 / jobs)
    (kept, *alone), (delegated, *shared) = outcome(1, finish), outcome(jobs, finish)
    assert kept == 0 and delegated >= min(jobs, 7)
    assert shared == alone


def test_a_short_history_starts_no_child(monkeypatch):
    monkeypatch.setattr(parallel, "Child", None)
    pipeline = Pipeline(Engine(NETWORK, EngineSettings(models=["adaptive"])))
    issues = parallel.replay(pipeline, with_turbines(NETWORK, simulate(NETWORK, 10)), jobs=4)
    assert sum(isinstance(issue, Issue) for issue in issues) == 10


@pytest.fixture
def replaying(tmp_path):
    """The command, once it has written some forecasts, and its children's ids."""
    require(Path("/proc/self/task").is_dir(), "Linux's table of processes")
    speed = np.random.default_rng(0).uniform(10, 13, 10_000)
    speed[5:8] = 19, 27, 19  # an alert shows that the replay is under way
    times = pd.date_range("2020-01-01", periods=len(speed), freq="h", tz="UTC")
    pd.DataFrame({"time": times, "speed": speed}).to_csv(tmp_path / "wind.csv", index=False)
    command = [sys.executable, "-m", "streamwind", "replay", "wind.csv", "--out", ".", "--jobs=3"]
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True, "process_group": 0}
    with subprocess.Popen(command, **options) as parent:
        try:
            alerts = tmp_path / "alerts.jsonl"
            until(lambda: parent.poll() or (alerts.exists() and alerts.stat().st_size))
            assert parent.poll() is None, parent.stderr.read()
            yield parent, [pid for pid, (_, ppid) in processes().items() if ppid == parent.pid]
        finally:
            parent.kill()


def processes():
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, ppid = path.read_text().rpartition(")")[2].split()[:2]
        except (OSError, ValueError):
            continue
        if state != "Z":
            found[int(path.parent.name)] = state, int(ppid)
    return found


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def assert_whole_files(out):
    hours = json.loads((out / "scores.json").read_text())["hours"]
    written = pd.read_parquet(out / "forecasts.parquet")["issue_time"].nunique()
    assert hours > 0 and abs(written - hours) <= 1
    assert all(json.loads(line) for line in (out / "alerts.jsonl").read_text().splitlines())


def test_ctrl_c_leaves_whole_files_and_no_child(replaying, tmp_path):
    parent, children = replaying
    os.killpg(parent.pid, signal.SIGINT)
    assert "Traceback" not in parent.communicate()[1]
    assert len(children) in (1, 2) and not processes().keys() & children
    assert_whole_files(tmp_path)


def test_a_child_that_dies_gives_one_clear_error(replaying, tmp_path):
    parent, children = replaying
    os.kill(children[0], signal.SIGKILL)
    errors = parent.communicate()[1]
    assert parent.returncode == 1 and "Traceback" not in errors
    assert f"(id {children[0]}) was killed" in errors and "--jobs 1" in errors
    assert not processes().keys() & children
    assert_whole_files(tmp_path)


def test_children_end_quietly_when_their_parent_is_killed(replaying):
    parent, children = replaying
    parent.kill()
    assert "Traceback" not in parent.communicate()[1]
    until(lambda: children and not processes().keys() & children)
