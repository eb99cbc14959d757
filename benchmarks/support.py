"""What benchmarks share: the outside data, a clock, and how a target is reported."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from streamwind.engine.engine import Engine
from streamwind.network import HourReadings, Network
from streamwind.network.readings import hourly_records
from streamwind.readers import RecordedHours, read_observations, read_stations
from streamwind.replay.run import replayed

SHARED = Path(os.environ.get("STREAMWIND_DATA", Path(__file__).resolve().parents[2] / "shared"))


def observation_files(dataset: str) -> list[Path]:
    files = sorted((SHARED / "data" / dataset).glob("obs*"))
    if not files:
        raise SystemExit(f"{SHARED} has no data/{dataset}; set STREAMWIND_DATA")
    return files


def load(dataset: str, first: int | None = None) -> tuple[Network, RecordedHours]:
    """All of its stations, or the `first` few."""
    table = read_observations(observation_files(dataset)).table
    network = Network(dataset, read_stations(SHARED / "data" / dataset / "stations.csv")[:first])
    return network, RecordedHours(table, network)


def issues(engine: Engine, hours: Iterable[HourReadings]):
    """Replay hourly means, as the command would."""
    return replayed(engine, hourly_records(hours))


def run_python(*arguments) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def replay_command(dataset: str, observations: Path, out: Path, *options) -> Path:
    """Replay `adaptive` into `out`, with the quantiles that `verify.py` needs, unless done."""
    if not out.exists():
        levels = run_python(SHARED / "verify.py", "--levels").strip()
        stations = SHARED / "data" / dataset / "stations.csv"
        arguments = "--stations", stations, "--model", "adaptive", "--quantiles", levels
        run_python("-m", "streamwind", "replay", observations, *arguments, "--out", out, *options)
    return out


def false_pages(out: Path) -> str:
    """By the replay's own count, from its first hour. The outside scorer counts only time."""
    pages = json.loads((out / "scores.json").read_text())["published"]["warning"]
    return (
        f"{pages['false']} of {pages['raised']} pages false, {pages['false_a_month']:.1f} a month"
    )


def cpu_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The fastest of several runs, in processor time, which other programs disturb least."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def report(what: str, figure: float, at_least: float | None = None, at_most: float | None = None):
    """Print a figure beside its target."""
    met = (at_least is None or figure >= at_least) and (at_most is None or figure <= at_most)
    limits = {"at least": at_least, "at most": at_most}
    target = " and ".join(
        f"{word} {limit:g}" for word, limit in limits.items() if limit is not None
    )
    print(f"{what}: {figure:.3g} (target {target}: {'met' if met else 'MISSED'})")
