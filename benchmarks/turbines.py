"""Ten-minute wind against its own hourly means, and alerts against real stops and a speed rule.

    python -m benchmarks.turbines [skill] [stops] [limits] [farm]

It runs the command as a user would, and the outside scorers judge what that wrote.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.support import (
    SHARED,
    false_pages,
    observation_files,
    replay_command,
    report,
    run_python,
)
from streamwind.engine.engine import Engine
from streamwind.engine.issue import Issue
from streamwind.engine.settings import EngineSettings
from streamwind.network import Network
from streamwind.readers import read_observations, read_stations, readings_of
from streamwind.replay.run import replayed

NREL, HAUTE_BORNE = "nrel_turbine_2010_2015", "haute_borne_2014"
LIMITS = {NREL: 20, HAUTE_BORNE: 15}
WARM_UP = 720  # hours, as the scorers have it


def with_limit(dataset: str, folder: Path) -> Path:
    """A limit changes no quantile, so this replay serves for skill too."""
    (records,) = observation_files(dataset)
    return replay_command(dataset, records, folder / dataset, "--cut-out", LIMITS[dataset])


def skill(folder: Path) -> None:
    for dataset in LIMITS:
        hours = folder / f"{dataset}.csv"
        hours.write_text(run_python("-m", "streamwind", "convert", *observation_files(dataset)))
        rival = replay_command(dataset, hours, folder / f"{dataset}-hourly") / "forecasts.parquet"
        ours = with_limit(dataset, folder) / "forecasts.parquet"
        print(f"{dataset}, against its hourly means")
        print(run_python(SHARED / "verify.py", hours, ours, "--against", rival), flush=True)


def limits(folder: Path) -> None:
    for dataset, limit in LIMITS.items():
        alerts = with_limit(dataset, folder) / "alerts.jsonl"
        scorer = SHARED / "verify_alerts.py", *observation_files(dataset), alerts
        print(f"{dataset}, at {limit} m/s\n{run_python(*scorer, '--limit', limit)}", flush=True)


def stops(folder: Path) -> None:
    (records,) = observation_files(NREL)
    out = replay_command(NREL, records, folder / "stops")
    scorer = SHARED / "verify_alerts.py", records, out / "alerts.jsonl"
    scores = run_python(*scorer, "--stops", records.with_name("stops.csv"))
    print(f"{NREL}, real stops\n{scores}{false_pages(out)}", flush=True)


def farm(_: Path) -> None:
    """How often the joint samples' 90% interval holds the mean of the turbines' wind."""
    network = Network("farm", read_stations(SHARED / "data" / HAUTE_BORNE / "stations.csv"))
    records = read_observations(observation_files(HAUTE_BORNE)).records
    engine, means, bounds = Engine(network, EngineSettings(models=["adaptive"])), {}, {}
    for issue in replayed(engine, readings_of(records, network)):
        if isinstance(issue, Issue):
            means[issue.hour] = issue.readings.speed.mean()
            samples = issue.forecasts["adaptive"].samples(400).mean(axis=2)
            bounds[issue.hour] = np.quantile(samples, [0.05, 0.95], axis=0, method="weibull")
    hours = np.array(list(bounds)[WARM_UP:])
    for row, (low, high) in enumerate(np.array([bounds[hour] for hour in hours]).T):
        outcome = pd.Series(means).reindex(hours + row + 1).to_numpy()
        covered = ((low <= outcome) & (outcome <= high))[np.isfinite(outcome)].mean()
        report(f"The farm's 90% interval at {row + 1} h covers", covered, 0.87, 0.93)


def main() -> None:
    parts = {part.__name__: part for part in (stops, limits, skill, farm)}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
