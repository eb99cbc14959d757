"""What replaying `adaptive` costs, against River and against a tenth of the history.

python -m benchmarks.replay_speed [ireland | columbia | one_station]
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import islice
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from river import time_series

from benchmarks.support import cpu_seconds, issues, load, report
from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.replay.run import write_files

# A dataset, how many of its stations, and the cost to stay within.
CASES = {
    "ireland": ("ireland_2017", None, 3.5),
    "columbia": ("bpa_2014h2", None, 7),
    "one_station": ("ireland_2017", 1, 40),
}
TURN = 200  # hours. The two take turns, because a shared machine's speed drifts.


def run_snarimax(models, speeds) -> None:
    """`learn_one` plus `forecast(3)`, for each station and hour."""
    for model, series in zip(models, speeds.T, strict=True):
        for speed in series[np.isfinite(series)].tolist():
            model.learn_one(speed)
            model.forecast(3)


def replay(case: str, share: float) -> dict[str, float]:
    """Replay the first share of the hours, with scoring, alerts and every output file."""
    network, hours = load(*CASES[case][:2])
    engine, count = Engine(network, EngineSettings(models=["adaptive"])), int(share * len(hours))
    rivals = [time_series.SNARIMAX(p=2, d=1, q=1) for _ in network.ids]
    figures = {"station-hours": count * len(network), "SNARIMAX's seconds": 0.0}

    def our_seconds() -> float:
        return time.process_time() - start - figures["SNARIMAX's seconds"]

    def in_turns():
        speeds = []
        for done, issue in enumerate(issues(engine, islice(hours, count)), 1):
            yield issue
            speeds.append(issue.readings.speed)
            if done % TURN == 0 or done == count:
                turn = partial(run_snarimax, rivals, np.array(speeds))
                figures["SNARIMAX's seconds"] += cpu_seconds(turn)
                speeds.clear()
        figures["seconds in the loop"] = our_seconds()

    with tempfile.TemporaryDirectory() as out:
        start = time.process_time()
        write_files(engine, in_turns(), Path(out))
        figures["seconds with the report"] = our_seconds()
    figures["peak MB"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    return figures | {"state MB": len(snapshot.encode(engine.export_state())) / 1e6}


def main(case: str = "ireland") -> None:
    # A process for each run, so that each has its own peak of memory.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        before, whole, after = pool.map(replay, [case] * 3, [0.1, 1.0, 0.1])
    tenth = {name: (before[name] + after[name]) / 2 for name in whole}
    for name in whole:
        print(f"{name}: {tenth[name]:.5g} for a tenth of {case}, {whole[name]:.5g} for all")
    ours = 1e6 * whole["seconds with the report"] / whole["station-hours"]
    theirs = 1e6 * whole["SNARIMAX's seconds"] / whole["station-hours"]
    print(f"microseconds per station-hour: adaptive {ours:.0f}, SNARIMAX {theirs:.1f}")
    report("cost against SNARIMAX", ours / theirs, at_most=CASES[case][2])
    for name, limit in (("seconds in the loop", 11), ("peak MB", 1.1)):
        report(f"{name}, for ten times the history", whole[name] / tenth[name], at_most=limit)


if __name__ == "__main__":
    main(*sys.argv[1:])
