"""100 turbines live, with ten-minute records: how soon after an interval its alerts are committed.

The limit is set low, so that most intervals bring alerts. They must be those of a replay.
"""

import time
from itertools import groupby

import numpy as np

from simulators.drill import Drill, main
from simulators.rig import Record, Topics, Worker, wait_for, write_config
from streamwind.datasets.storm import simulate
from streamwind.datasets.turbines import with_turbines
from streamwind.engine.engine import Engine
from streamwind.engine.issue import IntervalIssue
from streamwind.engine.settings import EngineSettings
from streamwind.hours import iso_minute
from streamwind.network import Network, Station
from streamwind.network.readings import Reading
from streamwind.replay.run import replayed

CUT_OUT = 11.0
TURBINES_IN_A_FARM = 25
PAUSE_SECONDS = 0.15  # stands for the ten minutes between intervals


def turbines(count: int) -> Network:
    places = (divmod(n, TURBINES_IN_A_FARM) for n in range(count))
    stations = [
        Station(f"T{f}-{n}", 45 + 0.1 * f, -121 + 0.006 * n, farm=f"farm {f}", rated_power=3000)
        for f, n in places
    ]
    return Network("turbines", stations)


def record(network: Network, reading: Reading) -> Record:
    measured = dict(zip(("speed", "direction", "gust", "power"), reading.values, strict=True))
    named = {"network": network.name, "station": network.ids[reading.station]}
    return named | {"time": iso_minute(reading.end), "minutes": reading.minutes} | measured


def run(drill: Drill) -> None:
    count, hours = (4, 3) if drill.short else (100, 50)
    network = turbines(count)
    readings = list(with_turbines(network, simulate(network, hours, drill.seed), drill.seed))
    limits = {"cut_out": CUT_OUT, "learn_limits": False}
    engine = Engine(network, EngineSettings(models=drill.models[:1], alerts=limits))
    issues = list(replayed(engine, readings))
    due = {issue.end: len(issue.alerts) for issue in issues if isinstance(issue, IntervalIssue)}

    keys = {"models": drill.models} | {f"alerts.{key}": value for key, value in limits.items()}
    with (
        Topics(drill.broker.address) as topics,
        Worker(write_config(drill.folder, topics, [network], **keys)) as worker,
    ):
        wait_for(lambda: worker.get("/readyz"), "readiness")
        delays = []
        with topics.follow("alerts") as alerts:
            for end, interval in groupby(readings, lambda reading: reading.end):
                records = [record(network, reading) for reading in interval]
                started, seen = time.monotonic(), 0
                topics.send(records)  # all at once, which leaves the worker the most to do
                while seen < due[end]:
                    polled = wait_for(lambda: alerts.poll(20), "an alert", 60, pause=0)
                    seen += sum(map(len, polled.values()))
                if due[end]:
                    delays.append(time.monotonic() - started)
                if end % 60 == 0:
                    closed = (end - readings[0].end) // 60 + 1
                    topics.await_forecasts(closed * count * len(drill.models))
                time.sleep(PAUSE_SECONDS)
        expected = {alert.to_record()["id"] for issue in issues for alert in issue.alerts}
        published = [alert["id"] for alert in topics.changes()]
    drill.check(
        f"{len(published):,} alerts are those of a replay", sorted(published) == sorted(expected)
    )
    median, slow = np.percentile(delays, [50, 99])
    figure = f"first record to committed alerts, over {len(delays)} intervals: "
    figure += f"median {median:.2f} s, 99th percentile {slow:.2f} s"
    drill.target(figure, "0.5 s", slow < 0.5)


if __name__ == "__main__":
    main(run, __doc__)
