"""A worker of 0.1.0, killed in mid-hour and mid-transaction as a storm rises, and this one after.

The release is taken from this repository's history, so it needs a full clone.
"""

import signal
import subprocess
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from simulators.drill import Drill, main
from simulators.rig import Record, Topics, Worker, wait_for, write_config
from streamwind import __version__
from streamwind.datasets.storm import START, simulate
from streamwind.datasets.towers import TOWERS
from streamwind.datasets.turbines import with_turbines
from streamwind.hours import iso, iso_minute
from streamwind.network import Network

ROOT = Path(__file__).resolve().parents[1]
RELEASE, COMMIT = "0.1.0", "7b96321"
PARTITIONS = 2
# Each lives on a partition of its own.
NETWORKS = [Network("north", TOWERS[:4]), Network("south", TOWERS[4:8])]
LIVE_FROM, STORM, HOURS = 124, 133, 170  # hours from the simulation's start
LIMITS = {"alerts.cut_out": 20.0, "alerts.warning": 0.5}  # which both releases read alike
ATTEMPT_SECONDS = 2


class Feed:
    """Steps that end in mid-hour: with three of the six records of each network's first two
    stations, and one of the other two stations' hourly means.

    Live records are keyed by station, so 0.1.0 forwards some. Each live step repeats the last
    record of the one before, and has a corrupt one.
    """

    def __init__(self, topics: Topics, seed: int) -> None:
        self._topics, self.sent, self.corrupt = topics, 0, 0
        self._steps: dict[int, list[Record]] = defaultdict(list)
        self.speeds: dict[tuple[str, str], list[float]] = defaultdict(list)
        for own_seed, network in enumerate(NETWORKS, seed):
            stations = [replace(s, farm="farm") for s in network.stations[:2]]
            mixed = Network(network.name, [*stations, *network.stations[2:]])
            for reading in with_turbines(mixed, simulate(network, HOURS, own_seed), own_seed):
                station, hour = network.ids[reading.station], reading.hour
                record = {"network": network.name, "station": station}
                record |= {"time": iso_minute(reading.end), "minutes": reading.minutes}
                record |= dict(zip(("speed", "direction", "gust"), reading.wind, strict=True))
                early = 0 < reading.end % 60 <= 30 or reading.station == 2
                self._steps[hour - START - early].append(record)
                self.speeds[station, iso(hour)].append(record["speed"])

    def send_backlog(self, hours: range) -> None:
        """Keyed by network. Step n ends hour n and begins the next."""
        steps = range(hours.start - 1, hours.stop)
        self._topics.send(record for step in steps for record in self._steps[step])
        self.sent = hours.stop

    def send_live(self) -> None:
        records = [self._steps[self.sent - 1][-1], *self._steps[self.sent]]
        keyed = [(record["station"], record) for record in records]
        self._topics.send_keyed("observations", [*keyed, (None, f"corrupt {self.sent}".encode())])
        self.sent, self.corrupt = self.sent + 1, self.corrupt + 1


def run(drill: Drill) -> None:
    per_hour = len(drill.models) * sum(map(len, NETWORKS))
    with Topics(drill.broker.address, PARTITIONS) as topics:
        feed, config = Feed(topics, drill.seed), _configure(drill, topics, "upgraded")
        with Worker(config, _release(drill.folder)) as old:
            feed.send_backlog(range(LIVE_FROM))
            topics.await_forecasts(feed.sent * per_hour)
            drill.check(f"the first worker is of {RELEASE}", _is_of(old, RELEASE))
            while feed.sent < STORM:
                feed.send_live()
                topics.await_forecasts(feed.sent * per_hour)
            while not _frozen_in_transaction(old, topics, feed):
                topics.await_forecasts(feed.sent * per_hour)
        handover, killed = feed.sent, time.monotonic()
        feed.send_live()  # with nobody to read it
        with Worker(config) as new:
            topics.await_forecasts(feed.sent * per_hour)
            drill.note(f"forecasts resumed {time.monotonic() - killed:.1f} s after the kill")
            drill.check(f"the second is of {__version__}", _is_of(new, __version__))
            while feed.sent < HOURS:
                feed.send_live()
                topics.await_forecasts(feed.sent * per_hour)
            wait_for(lambda: len(topics.raw("dead-letters")) >= feed.corrupt, "the dead letters")
            scored = _scored(new)
        aborted = topics.aborted("forecasts")
        drill.check(f"{aborted} forecasts of {RELEASE} were rolled back", aborted > 0)
        drill.expect("different forecasts", len(topics.forecasts), HOURS * per_hour)
        drill.expect("forecast records", len(topics.raw("forecasts")), HOURS * per_hour)
        letters = [letter["value"] for letter in topics.read("dead-letters")]
        drill.expect("different dead letters", len(set(letters)), feed.corrupt)
        drill.expect("dead letters", len(letters), feed.corrupt)
        forecasts = topics.read("forecasts")
        after = _since(handover, forecasts)
        _check_readings(drill, feed, [f for f in forecasts if "observed" in f])
        _check_alerts(drill, topics.read("alerts"))

    undisturbed, scored_undisturbed = _alone(drill, "undisturbed", 0, handover)
    cold, _ = _alone(drill, "cold", handover, handover)
    drill.expect("scored cases, against an undisturbed run's", scored, scored_undisturbed)
    warm = sum(forecast["status"] != "warming_up" for forecast in after)
    drill.expect("later forecasts that are not warming up", warm, len(after))
    for model in drill.models:
        kept, lost = (_distance(each, undisturbed, model) for each in (after, cold))
        claim = f"{model}'s later means are {kept:.3f} m/s from an undisturbed run's"
        drill.check(f"{claim}, and a cold start's {lost:.3f}", kept < lost / 4)


def _release(folder: Path) -> dict[str, str]:
    """The environment in which `python -m streamwind` is the release."""
    command = ["git", "archive", COMMIT, "streamwind"]
    archive = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        raise SystemExit(f"release {RELEASE} is not in this clone; run `git fetch --unshallow`")
    (home := folder / RELEASE).mkdir()
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=home, check=True)
    return {"PYTHONPATH": str(home), "PYTHONSAFEPATH": "1"}


def _configure(drill: Drill, topics: Topics, name: str) -> Path:
    (folder := drill.folder / name).mkdir()
    return write_config(folder, topics, NETWORKS, models=drill.models, samples=5, **LIMITS)


def _is_of(worker: Worker, release: str) -> bool:
    return worker.metric("streamwind_build_info", version=release) == 1


def _frozen_in_transaction(worker: Worker, topics: Topics, feed: Feed) -> bool:
    """Send a step, and try to catch the worker between sending its forecasts and committing."""
    if feed.sent == HOURS - 1:
        raise RuntimeError("the worker was never caught in a transaction")
    feed.send_live()
    deadline = time.monotonic() + ATTEMPT_SECONDS
    while time.monotonic() < deadline:
        if topics.in_transaction():
            worker.process.send_signal(signal.SIGSTOP)
            time.sleep(0.5)  # a commit that it had already asked for would end meanwhile
            if topics.in_transaction():
                return True
            worker.process.send_signal(signal.SIGCONT)
    return False


def _scored(worker: Worker) -> float:
    def shows_the_last_hour() -> bool:
        last = worker.metric("streamwind_last_forecast_timestamp_seconds")
        return last == len(NETWORKS) * 3600 * (START + HOURS - 1)

    wait_for(shows_the_last_hour, "the last hour's metrics")
    return worker.metric("streamwind_rolling_cases")


def _alone(drill: Drill, name: str, first: int, handover: int) -> tuple[list[Record], float]:
    """This release's forecasts since the handover and its scored cases, had it begun at `first`."""
    with Topics(drill.broker.address, PARTITIONS) as topics:
        Feed(topics, drill.seed).send_backlog(range(first, HOURS))
        with Worker(_configure(drill, topics, name)) as worker:
            scored = _scored(worker)
        return _since(handover, topics.read("forecasts")), scored


def _since(hour: int, forecasts: Iterable[Record]) -> list[Record]:
    return [forecast for forecast in forecasts if forecast["issue_time"] >= iso(START + hour)]


def _check_readings(drill: Drill, feed: Feed, forecasts: list[Record]) -> None:
    def is_whole(forecast: Record) -> bool:
        sent = np.mean(feed.speeds[forecast["station"], forecast["issue_time"]])
        return forecast["observed"] is not None and abs(forecast["observed"] - sent) < 0.006

    whole = sum(map(is_whole, forecasts))
    drill.expect("later forecasts that rest on all of their hour's records", whole, len(forecasts))


def _check_alerts(drill: Drill, alerts: list[Record]) -> None:
    levels: dict[str, str] = defaultdict(lambda: "clear")
    standing, unbroken = {}, True
    for alert in alerts:
        unbroken &= alert["previous"] == levels[alert["station"]]
        levels[alert["station"]] = alert["level"]
        if "as_of" not in alert:  # so it is the release's
            standing[alert["station"]] = alert["level"]
    raised = sorted(level for level in standing.values() if level != "clear")
    drill.check(f"standing at the handover: {', '.join(raised)}", bool(raised))
    drill.check(f"each of {len(alerts)} alerts follows on from the station's last", unbroken)
    drill.expect("different alerts", len({alert["id"] for alert in alerts}), len(alerts))
    drill.check("all are clear after the storm", set(levels.values()) == {"clear"})


def _distance(these: list[Record], those: list[Record], model: str) -> float:
    def means(forecasts: list[Record]) -> list[list[float]]:
        own = {(f["station"], f["issue_time"]): f for f in forecasts if f["model"] == model}
        return [[ahead["mean"] for ahead in own[key]["horizons"]] for key in sorted(own)]

    return float(np.abs(np.subtract(means(these), means(those))).mean())


if __name__ == "__main__":
    main(run, __doc__)
