"""1,000 stations in 50 networks, on one worker and then on two.

Each network is the paper's 20 towers. One learns from a week of wind, and all start from copies of
its state, so that the hours which are timed cost what they do in a service that is long under way.
"""

import time
from collections.abc import Iterable
from itertools import islice

from threadpoolctl import threadpool_limits

from simulators.drill import Drill, main
from simulators.rig import Topics, Worker, cpu_seconds, observations, wait_for, write_config
from streamwind.datasets.storm import simulate
from streamwind.datasets.towers import TOWERS
from streamwind.engine.settings import EngineSettings
from streamwind.network import HourReadings, Network
from streamwind.service import topics as service_topics
from streamwind.service.roster import pieces
from streamwind.service.store import Shelf
from streamwind.service.stream import NetworkStream

PARTITIONS = 4


def store_state(
    drill: Drill, topics: Topics, networks: list[Network], hours: Iterable[HourReadings]
) -> None:
    stream = NetworkStream(networks[0], EngineSettings(models=drill.models), 600, time.time())
    with threadpool_limits(1):
        stream.warm_up(hours)
    names = service_topics.Topics.under(topics.prefix)
    names.create(topics.admin)
    names.grow_state(topics.admin, PARTITIONS)
    states = stream.export_state(), stream.engine.export_state()
    for network in networks:
        shelf = Shelf(names.state, service_topics.home_partition(network.name, PARTITIONS))
        stored = [
            r for piece in zip(pieces(network.name), states, strict=True) for r in shelf.put(*piece)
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
) -> list[float]:
    """The seconds from each hour's first observation to its last committed forecast."""

    def shared_out() -> list[float]:
        shares = [worker.metric("streamwind_network_up") for worker in workers]
        ready = all(worker.get("/readyz") for worker in workers)
        return shares if ready and all(shares) and sum(shares) == len(networks) else []

    started = time.monotonic()
    shares = " and ".join(f"{n:.0f}" for n in wait_for(shared_out, "the networks", 600, pause=0.5))
    drill.note(f"{shares} networks resumed in {time.monotonic() - started:.0f} s")

    processes = [drill.broker.process, *(worker.process for worker in workers)]
    before, seconds = [cpu_seconds(process) for process in processes], []
    for hour in hours:
        wanted = topics.forecasts.total() + len(drill.models) * sum(map(len, networks))
        started = time.monotonic()
        topics.send(record for network in networks for record in observations(network, [hour]))
        topics.await_forecasts(wanted)
        seconds.append(time.monotonic() - started)
    broker, *own = [
        (cpu_seconds(p) - b) / len(hours) for p, b in zip(processes, before, strict=True)
    ]
    drill.note(
        f"an hour takes {sum(seconds) / len(hours):.1f} s, with {sum(own):.1f} s of the workers' "
        f"processor time and {broker:.1f} s of the broker's"
    )
    return seconds


def run(drill: Drill) -> None:
    count, learned, timed = (4, 6, 1) if drill.short else (50, 168, 4)
    networks = [Network(f"farm-{number}", TOWERS) for number in range(count)]
    wind = simulate(networks[0], learned + 2 * timed, drill.seed)
    with Topics(drill.broker.address, PARTITIONS) as topics:
        store_state(drill, topics, networks, islice(wind, learned))
        config = write_config(drill.folder, topics, networks, models=drill.models)
        with Worker(config) as first:
            alone = time_hours(drill, topics, networks, [first], list(islice(wind, timed)))
            memory = first.megabytes(peak=True)
            with Worker(config) as second:
                paired = time_hours(drill, topics, networks, [first, second], list(wind))

    per_station = topics.forecast_bytes / (2 * timed * count * len(TOWERS))
    drill.note(f"forecasts: {per_station / 1000:.0f} kB for each station and hour")
    wanted = 2 * timed * count * len(TOWERS) * len(drill.models)
    drill.expect("different forecasts", len(topics.forecasts), wanted)
    drill.expect("forecast records", topics.forecasts.total(), wanted)
    drill.target(f"one worker's slowest hour: {max(alone):.1f} s", "under 30 s", max(alone) < 30)
    drill.target(f"its peak memory: {memory:.0f} MB", "under 1,000 MB", memory < 1000)
    gain = sum(alone) / sum(paired)
    drill.target(f"two workers are {gain:.2f} times as fast", "at least 1.5", gain >= 1.5)


if __name__ == "__main__":
    main(run, __doc__)
