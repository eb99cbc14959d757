"""A live feed with late, duplicate, stuck and corrupt readings, and the time to each alert."""

import random
import time
from collections import Counter
from collections.abc import Iterable

import numpy as np
import orjson

from simulators.drill import Drill, main
from simulators.rig import Record, Topics, Worker, observations, wait_for, write_config
from streamwind.datasets.storm import simulate
from streamwind.datasets.towers import TOWERS
from streamwind.network import Network

NETWORK = Network("columbia", TOWERS)
BACKLOG = 120  # hours; the first storm rises soon after
STUCK_STATION, STUCK_HOURS, STUCK_SPEED = "HOR", range(126, 144), 6.3
GRACE_SECONDS = 2
LATE_EVERY = 15  # hours


class FaultyFeed:
    """Spoils each hour's records, and counts what it has done."""

    def __init__(self, seed: int) -> None:
        self.sent: Counter[str] = Counter()
        self._random = random.Random(seed)

    def spoil(self, hour: int, clean: list[Record]) -> tuple[list[Record | bytes], list[Record]]:
        """The records that come in time, in any order, and those that come too late."""
        for record in clean:
            if record["station"] == STUCK_STATION and hour in STUCK_HOURS:
                record["speed"] = STUCK_SPEED
        self._random.shuffle(clean)
        late = [clean.pop()] if hour % LATE_EVERY == 0 else []
        twice = self._random.sample(clean, self._random.randrange(3))
        corrupt = [self._corrupt(record) for record in twice]
        self.sent.update(late=len(late), duplicate=len(twice), corrupt=len(corrupt))
        return [*twice, *corrupt, *clean], late

    def _corrupt(self, record: Record) -> Record | bytes:
        whole = orjson.dumps(record)
        return self._random.choice(
            [
                whole[: self._random.randrange(1, len(whole))],
                whole.replace(b"station", b"st\xffation"),
                record | {"speed": "brisk"},
                record | {"time": "2099-01-01T00:00:00Z"},
                record | {"unit": "furlongs per fortnight"},
            ]
        )


def run(drill: Drill) -> None:
    hours, flood = (144, 1000) if drill.short else (BACKLOG + 330, 100_000)
    wind = [list(observations(NETWORK, [hour])) for hour in simulate(NETWORK, hours, drill.seed)]
    feed, per_hour = FaultyFeed(drill.seed), len(NETWORK) * len(drill.models)
    keys = {"models": drill.models, "grace_seconds": GRACE_SECONDS}
    keys |= {"samples": 10} if drill.short else {}
    with (
        Topics(drill.broker.address) as topics,
        Worker(write_config(drill.folder, topics, [NETWORK], **keys)) as worker,
    ):
        topics.send(record for records in wind[:BACKLOG] for record in records)
        topics.await_forecasts(BACKLOG * per_hour)
        delays = []
        for hour in range(BACKLOG, hours):
            timely, late = feed.spoil(hour, wind[hour])
            started = time.monotonic()
            topics.send(timely)
            topics.await_forecasts((hour + 1) * per_hour)
            topics.raw("alerts")
            if late:  # such an hour waits out its grace by design
                topics.send(late)
            else:
                delays.append(time.monotonic() - started)
        _flood(drill, topics, worker, flood)

        drill.expect("different forecasts", len(topics.forecasts), hours * per_hour)
        drill.expect("forecast records", topics.forecasts.total(), hours * per_hour)
        drill.expect("dead letters", len(topics.raw("dead-letters")), feed.sent["corrupt"] + flood)
        counted = worker.metric("streamwind_observations_total", outcome="late")
        drill.expect("late readings counted", counted, feed.sent["late"])
        counted = worker.metric("streamwind_duplicate_observations_total")
        drill.expect("duplicates counted", counted, feed.sent["duplicate"])
        stuck = worker.metric("streamwind_set_aside_readings_total", fault="stuck")
        drill.check(f"stuck readings set aside: {stuck:.0f}", 0 < stuck <= len(STUCK_HOURS))
        _check_alerts(drill, topics.read("alerts"))

    median, slow = np.percentile(delays, [50, 99])
    figure = f"last observation to committed alerts, over {len(delays)} hours: "
    drill.target(f"{figure}median {median:.2f} s, 99th percentile {slow:.2f} s", "1 s", slow < 1)


def _flood(drill: Drill, topics: Topics, worker: Worker, count: int) -> None:
    def series() -> set[str]:
        return {line.rpartition(" ")[0] for line in worker.get("/metrics").splitlines()}

    def refused() -> float:
        return worker.metric("streamwind_dead_letters_total", reason="unknown_station")

    before, memory = series(), worker.megabytes()
    topics.send({"station": f"X{n}", "time": 1.7e9, "speed": 5} for n in range(count))
    wait_for(lambda: refused() >= count, "the unknown stations to be refused", 600)
    drill.check(f"{count:,} unknown stations add no series", series() <= before)
    grown = worker.megabytes() - memory
    drill.target(f"they change the worker's memory by {grown:+.0f} MB", "under 25 MB", grown < 25)


def _check_alerts(drill: Drill, alerts: Iterable[Record]) -> None:
    levels: dict[str, str] = {}
    unbroken, paged = True, 0
    for alert in alerts:
        unbroken &= alert["previous"] == levels.get(alert["station"], "clear")
        levels[alert["station"]] = alert["level"]
        paged += alert["level"] == "cut_out" and not alert["backfill"]
    drill.check("each alert follows on from the station's last", unbroken)
    drill.check(f"live cut-out alerts in the storms: {paged}", paged > 0)


if __name__ == "__main__":
    main(run, __doc__)
