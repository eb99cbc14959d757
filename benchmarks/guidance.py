"""What a weather model's runs gain and cost: python -m benchmarks.guidance [skill] [storms] [cost]

The rivals are `prototypes/guided.py` and its EMOS, which lie beside the data, as the scorers do.
"""

import runpy
import sys
import tempfile
import time
from collections import deque
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from river import time_series

from benchmarks.replay_speed import TURN, run_snarimax
from benchmarks.support import SHARED, cpu_seconds, load, observation_files, report
from streamwind.datasets.storm import simulate
from streamwind.datasets.weather_model import simulate_runs
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.predictive.spliced import SplicedLaw
from streamwind.readers.guidance.load import read_guidance, runs_of
from streamwind.replay.run import write_files

PLATFORM = "gullfaks_2020_2021"
SITES = {PLATFORM: [1, 3, 6, 12], "maseskar_2022": [3, 12, 24], "galicia_2021_2022": [1, 3, 6]}
STORM, WATCH = 17.0, 0.1
COST_HOURS, COST_LIMITS = 2000, {3: 11, 48: 45}


@cache
def script(name: str) -> dict:
    return runpy.run_path(str(SHARED / name))


def issues(engine: Engine, hours, runs):
    coming = deque(runs)
    for readings in hours:
        while coming and coming[0].available_time <= 3600 * readings.hour:
            engine.add_run(coming.popleft())
        yield engine.step(readings)


@cache
def replay(dataset: str, guidance: str | None, horizon: int) -> pd.DataFrame:
    """A table of `adaptive`'s forecasts for `verify.py`, at the site's scored horizons."""
    network, hours = load(dataset)
    runs = runs_of(read_guidance([SHARED / "data" / dataset / guidance]).table) if guidance else ()
    alerts = {"cut_out": STORM, "peak_factor": 1}
    engine = Engine(network, EngineSettings(models=["adaptive"], horizon=horizon, alerts=alerts))
    ahead = np.array([h for h in sorted({1, 2, 3, *SITES[dataset]}) if h <= horizon])
    times, laws, chances = [], [], []
    for issue in issues(engine, hours, runs):
        times.append(issue.hour)
        laws.append(issue.forecasts["adaptive"].law.stacked()[:, ahead - 1])
        chances.append(issue.forecasts["adaptive"].p_cut_out[ahead - 1])
    keys = [pd.to_datetime(times, unit="h", utc=True), ahead, network.ids]
    index = pd.MultiIndex.from_product(keys, names=["issue_time", "horizon", "station"])
    levels = script("verify.py")["LEVELS"]
    quantiles = SplicedLaw(*np.stack(laws, axis=1).reshape(len(laws[0]), -1)).ppf(levels[:, None])
    table = pd.DataFrame(quantiles.T, index, [f"q{level:g}" for level in levels])
    return table.assign(p_cut_out=np.ravel(chances)).reset_index()


def speeds_of(dataset: str) -> pd.DataFrame:
    return script("verify.py")["read_speeds"](observation_files(dataset)[0])


def scores(dataset: str, ours: pd.DataFrame, rival: pd.DataFrame | None) -> pd.DataFrame:
    rows = script("verify.py")["verify"](speeds_of(dataset), ours, rival)
    return pd.DataFrame(rows).set_index("horizon")


def skill() -> None:
    prototype = script("prototypes/guided.py")
    for dataset, horizons in SITES.items():
        ours = replay(dataset, "guidance.csv.gz", max(horizons))
        files = observation_files(dataset)[0], SHARED / "data" / dataset / "guidance.csv.gz"
        recipe, emos = (
            scores(dataset, ours, prototype["forecast"](*files, horizons, prototype[model]))
            for model in ("guided", "emos")
        )
        table = recipe[["n", "crps", "crps_ratio", "cover90", "over_q99"]]
        table = table.assign(crps_to_emos=emos["crps_ratio"], twcrps_to_emos=emos["twcrps_ratio"])
        print(dataset, table.round(3).to_string(), sep="\n")
        report("worst CRPS against the prototype", recipe["crps_ratio"].max(), at_most=1)
        sys.stdout.flush()


def storms() -> None:
    """The platform with its sound feed, its broken one, and none."""
    unguided, guided = replay(PLATFORM, None, 3), replay(PLATFORM, "guidance.csv.gz", 12)
    speeds, score = speeds_of(PLATFORM), script("verify_alerts.py")["score"]

    def watched(table: pd.DataFrame, level: float) -> dict:
        chance = table[table["horizon"] == 3].pivot(
            index="issue_time", columns="station", values="p_cut_out"
        )
        rank = (chance.reindex_like(speeds) >= level).astype(int)
        return score(speeds, rank, speeds >= STORM, speeds.notna())[0] | {"level": level}

    without = watched(unguided, WATCH)
    tried = (watched(guided, level) for level in np.geomspace(0.001, 0.5, 200))
    equal = next(row for row in tried if row["false_time"] <= without["false_time"])
    rows = {"unguided": without, "guided": watched(guided, WATCH), "at equal false time": equal}
    print(pd.DataFrame(rows).T.round(4).to_string())
    print(
        "CRPS against no guidance:",
        *scores(PLATFORM, guided, unguided)["crps_ratio"].round(3),
        flush=True,
    )
    broken = scores(PLATFORM, replay(PLATFORM, "guidance_broken.csv.gz", 3), unguided)["crps_ratio"]
    print("the same with the broken feed:", *broken.round(3))
    report("worst of those", broken.max(), at_most=1.01)


def cost_ratio(horizon: int, hours: int = COST_HOURS) -> float:
    """Of a replay of 23 stations' simulated wind and runs, with its files but not its report."""
    network, _ = load("ireland_2017")
    wind, runs = list(simulate(network, hours)), list(simulate_runs(network, hours))
    engine = Engine(network, EngineSettings(models=["adaptive"], horizon=horizon))
    rivals, turns, clock = [time_series.SNARIMAX(p=2, d=1, q=1) for _ in network.ids], [], []

    def in_turns():
        clock.append(time.process_time())
        for done, issue in enumerate(issues(engine, wind, runs), 1):
            yield issue
            if done % TURN == 0:
                speeds = np.array([hour.speed for hour in wind[done - TURN : done]])
                turns.append(cpu_seconds(partial(run_snarimax, rivals, speeds)))
        clock.append(time.process_time())

    with tempfile.TemporaryDirectory() as out:
        write_files(engine, in_turns(), Path(out))
    return (clock[1] - clock[0]) / sum(turns) - 1


def cost() -> None:
    for horizon, limit in COST_LIMITS.items():
        report(f"cost against SNARIMAX, {horizon} hours ahead", cost_ratio(horizon), at_most=limit)


if __name__ == "__main__":
    parts = {"skill": skill, "storms": storms, "cost": cost}
    for name in sys.argv[1:] or parts:
        parts[name]()
