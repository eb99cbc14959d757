"""1,000 stations in 50 networks, on one worker and then on two.

Each network is the paper's 20 towers. One learns from a week of wind, and all start from copies of
its state, so that the hours which are timed cost what they do in a service that is long under way.
"""

import os
import time
from collections.abc import Iterable
from itertools import islice

import numpy as np
from threadpoolctl import threadpool_limits

from simulators.drill import Drill, main
from simulators.rig import Topics, Worker, cpu_seconds, observations, wait_for, write_config
from streamwind.arrays import Floats
from streamwind.datasets.storm import simulate
from streamwind.datasets.towers import TOWERS
from streamwind.engine.settings import EngineSettings
from streamwind.network import HourReadings, Network
from streamwind.network.readings import hourly_records
from streamwind.service.kafka import topics as service_topics
from streamwind.service.kafka.state_store import StateStore, network_keys
from streamwind.service.stream import NetworkStream

PARTITIONS = 2


def fleet(count: int) -> list[Network]:
    """Named so that they fall evenly on the partitions: the drill times workers, not a hash."""
    names = [f"farm-{number}" for number in range(10 * count)]
    partition_of = {name: service_topics.partition_for(name, PARTITIONS) for name in names}
    shares = [[name for name in names if partition_of[name] == p] for p in range(PARTITIONS)]
    return [Network(name, TOWERS) for share in shares for name in share[: count // PARTITIONS]]


def store_state(
    drill: Drill, topics: Topics, networks: list[Network], hours: Iterable[HourReadings]
) -> None:
    stream = NetworkStream(networks[0], EngineSettings(models=drill.models), 600, time.time())
    with threadpool_limits(1):
        stream.warm_up(hourly_records(hours), time.time())
    names = service_topics.Topics.under(topics.prefix)
    names.create(topics.admin)
    names.grow_state(topics.admin, PARTITIONS)
    states = stream.export_state(), stream.engine.export_state()
    for network in networks:
        store = StateStore(names.state, service_topics.partition_for(network.name, PARTITIONS))
        stored = [
            r
            for entry in zip(network_keys(network.name), states, strict=True)
            for r in store.put(*entry)
        ]
        for r in stored:
            topics.producer.send(r.topic, r.value, r.key, partition=r.partition).get()
    drill.note(f"a network's state: {sum(len(r.value) for r in stored) / 1e6:.1f} MB")


def time_hours(
    drill: Drill,
    topics: Topics,
    networks: list[Network],
    workers: list[Worker],
    hours: list[HourReadings],
) -> tuple[list[float], float]:
    """The seconds from each hour's first observation to its last committed forecast, and the
    share of the machine's cores that the drill's own processes kept busy meanwhile."""

    def shared_out() -> list[float]:
        shares = [worker.metric("streamwind_network_up") for worker in workers]
        ready = all(worker.get("/readyz") for worker in workers)
        return shares if ready and all(shares) and sum(shares) == len(networks) else []

    started = time.monotonic()
    shares = " and ".join(f"{n:.0f}" for n in wait_for(shared_out, "the networks", 600, pause=0.5))
    drill.note(f"{shares} networks resumed in {time.monotonic() - started:.0f} s")

    def processor() -> Floats:
        own = sum(cpu_seconds(worker.process) for worker in workers)
        return np.array([own, cpu_seconds(drill.broker.process), time.process_time()])

    before, seconds = processor(), []
    for hour in hours:
        wanted = topics.forecasts.total() + len(drill.models) * sum(map(len, networks))
        started = time.monotonic()
        topics.send(record for network in networks for record in observations(network, [hour]))
        topics.await_forecasts(wanted)
        seconds.append(time.monotonic() - started)
    spent = processor() - before
    costs = "workers {:.1f} s, broker {:.1f} s, feed and reader {:.1f} s".format(
        *spent / len(hours)
    )
    drill.note(f"an hour takes {np.mean(seconds):.1f} s; processor time: {costs}")
    return seconds, spent.sum() / sum(seconds) / len(os.sched_getaffinity(0))


def run(drill: Drill) -> None:
    count, learned, timed = (2, 6, 1) if drill.short else (50, 168, 4)
    networks = fleet(count)
    wind = simulate(networks[0], learned + 2 * timed, drill.seed)
    with Topics(drill.broker.address, PARTITIONS) as topics:
        store_state(drill, topics, networks, islice(wind, learned))
        config = write_config(drill.folder, topics, networks, models=drill.models)
        with Worker(config) as first:
            alone, _ = time_hours(drill, topics, networks, [first], list(islice(wind, timed)))
            memory = first.megabytes(peak=True)
            with Worker(config) as second:
                paired, busy = time_hours(drill, topics, networks, [first, second], list(wind))

    per_station = topics.forecast_bytes / (2 * timed * count * len(TOWERS))
    drill.note(f"forecasts: {per_station / 1000:.0f} kB for each station and hour")
    wanted = 2 * timed * count * len(TOWERS) * len(drill.models)
    drill.expect("different forecasts", len(topics.forecasts), wanted)
    drill.expect("forecast records", topics.forecasts.total(), wanted)
    drill.target(f"one worker's slowest hour: {max(alone):.1f} s", "under 30 s", max(alone) < 30)
    drill.target(f"its peak memory: {memory:.0f} MB", "under 1,000 MB", memory < 1000)
    gain = sum(alone) / sum(paired)
    figure = f"two workers are {gain:.2f} times as fast, with the cores {busy:.0%} busy"
    drill.target(
        figure, "1.5, unless the broker fills the cores to 90%", gain >= 1.5 or busy >= 0.9
    )


if __name__ == "__main__":
    main(run, __doc__)
