"""A replay's time, over that of release 0.1.0 for the same file and options.

    python -m benchmarks.against_release DATASET [DAYS] [--wall] [OPTION]...

The release is taken from this repository's history. For processor time the two run side by side,
so that whatever else the machine does slows both. With `--wall` each has the machine to itself.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.support import observation_files

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "7b96321"


def processor_seconds(runs) -> list[float]:
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    replays = [subprocess.Popen(command, cwd=home, **quiet) for command, home in runs]
    ends = [os.wait4(replay.pid, 0) for replay in replays]
    if any(status for _, status, _ in ends):
        raise SystemExit("a replay failed; run it by itself to see why")
    return [usage.ru_utime + usage.ru_stime for _, _, usage in ends]


def wall_seconds(run) -> float:
    began = time.perf_counter()
    processor_seconds([run])
    return time.perf_counter() - began


def main(dataset: str, days: str = "120", *options: str) -> None:
    wall, options = "--wall" in options, [option for option in options if option != "--wall"]
    (source,) = observation_files(dataset)
    table = pd.read_csv(source, dtype=str)
    times = pd.to_datetime(table["time"])
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        table[times < times.min() + pd.Timedelta(days=int(days))].to_csv(
            folder / "wind.csv", index=False
        )
        archive = subprocess.check_output(["git", "archive", RELEASE, "streamwind"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)

        command = [sys.executable, "-m", "streamwind", "replay", folder / "wind.csv", *options]
        command += ["--stations", source.with_name("stations.csv")]
        runs = [([*command, "--out", folder / "now"], ROOT), ([*command, "--out", "then"], folder)]
        now, then = map(wall_seconds, runs) if wall else processor_seconds(runs)
    print(f"{dataset}, {days} days: {now:.1f} s against {then:.1f} s, {now / then:.2f} times")


if __name__ == "__main__":
    main(*sys.argv[1:])
