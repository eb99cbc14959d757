"""`adaptive` beside gradient boosting, in skill and in cost: python -m benchmarks.peer [DATASET]...

The peer is `prototypes/boosted.py`, which lies beside the data and needs `pip install lightgbm`.
It learns from the first half of the hours, so both are scored on the second.
"""

import json
import resource
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.support import SHARED, observation_files, replay_command, run_python

FIGURES = ["crps_ratio", "twcrps_ratio", "cover90", "over_q99", "over_q999", "missing"]


def child_seconds(work) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    work()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(dataset: str, folder: Path) -> None:
    (observations,) = observation_files(dataset)
    stations, peer = observations.with_name("stations.csv"), folder / "boosted.parquet"
    boosted = SHARED / "prototypes" / "boosted.py"
    theirs = child_seconds(partial(run_python, boosted, observations, stations, peer))
    ours = child_seconds(partial(replay_command, dataset, observations, folder / "out", "--jobs=1"))

    scored = observations, folder / "out" / "forecasts.parquet", "--against", peer, "--json"
    table = pd.DataFrame(json.loads(run_python(SHARED / "verify.py", *scored)))
    print(f"\n{dataset}: adaptive over the peer, on its cases")
    print(table.set_index("horizon")[FIGURES].round(4).to_string())
    print(f"processor seconds: adaptive {ours:.0f}, the peer {theirs:.0f}: {ours / theirs:.2f}")


if __name__ == "__main__":
    for name in sys.argv[1:] or ("ireland_2017", "bpa_2014h2"):
        with tempfile.TemporaryDirectory() as scratch:
            measure(name, Path(scratch))
