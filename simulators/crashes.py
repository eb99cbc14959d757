"""Two workers under `kill -9`, freezes and broker restarts, against a run that nothing disturbs."""

import itertools
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from simulators.drill import Drill, main
from simulators.rig import Record, Topics, Worker, observations, wait_for, write_config
from streamwind.datasets.storm import simulate
from streamwind.datasets.towers import TOWERS
from streamwind.network import Network

# Two live on each of the two partitions.
NAMES = ("north", "east", "south", "west")
NETWORKS = [Network(name, TOWERS[4 * i : 4 * i + 4]) for i, name in enumerate(NAMES)]
FIRST_HOUR, FEWEST_HOURS = 120, 30  # of the simulation, so that a storm comes early
SECONDS_PER_HOUR = 1.0
ROUND = 10  # kills, with one broker restart and one frozen worker


def feed(topics: Topics, seed: int, done: threading.Event) -> list[list[Record | bytes]]:
    """Send an hour a second, each with one corrupt record, and return the hours."""
    winds = [simulate(network, 10**6, seed + i) for i, network in enumerate(NETWORKS)]
    sent: list[list[Record | bytes]] = []
    for hour in itertools.islice(zip(*winds, strict=True), FIRST_HOUR, None):
        if done.wait(SECONDS_PER_HOUR) and len(sent) >= FEWEST_HOURS:
            break
        records = [r for n, h in zip(NETWORKS, hour, strict=True) for r in observations(n, [h])]
        sent.append([*records, f"corrupt record {len(sent)}".encode()])
        topics.send(sent[-1])
    return sent


def await_moment(topics: Topics, victim: Worker, kill: int, chance: random.Random) -> None:
    """By turns: inside a transaction, at work, and at any time, such as in a rebalance."""
    if kill % 3 < 2:
        wait_for(lambda: victim.metric("streamwind_forecast_rounds_total"), "a worker at work", 300)
    time.sleep(chance.uniform(0, 3 if kill % 3 else 0.5))
    deadline = time.monotonic() + 10
    while kill % 3 == 0 and not topics.in_transaction() and time.monotonic() < deadline:
        time.sleep(0.002)


def freeze(victim: Worker, other: Worker) -> None:
    """Hold a worker still until the other has taken its networks, then let it go on, stale."""
    victim.process.send_signal(signal.SIGSTOP)
    wait_for(lambda: other.metric("streamwind_network_up") == len(NETWORKS), "a takeover", 300)
    victim.process.send_signal(signal.SIGCONT)
    wait_for(lambda: other.metric("streamwind_network_up") < len(NETWORKS), "its return", 300)


def configure(drill: Drill, topics: Topics, name: str) -> Path:
    (drill.folder / name).mkdir()
    return write_config(drill.folder / name, topics, NETWORKS, models=drill.models, samples=20)


def finish(drill: Drill, topics: Topics, hours: int) -> None:
    topics.await_forecasts(hours * len(drill.models) * sum(map(len, NETWORKS)))
    wait_for(lambda: len(topics.raw("dead-letters")) >= hours, "the dead letters")


def disturb(drill: Drill, topics: Topics, kills: int) -> list[list[Record | bytes]]:
    config, chance = configure(drill, topics, "disturbed"), random.Random(drill.seed)
    done = threading.Event()
    with ExitStack() as stack:
        workers = [stack.enter_context(Worker(config)) for _ in range(2)]
        feeding = stack.enter_context(ThreadPoolExecutor()).submit(feed, topics, drill.seed, done)
        stack.callback(done.set)
        restarts = 0
        for kill in range(kills):
            victim = chance.randrange(2)
            await_moment(topics, workers[victim], kill, chance)
            if kill % ROUND == 6:
                freeze(workers[victim], workers[1 - victim])
            if kill % ROUND == 1:
                drill.broker.kill()
                drill.broker.start()
                restarts += 1
            workers[victim].kill()
            workers[victim] = stack.enter_context(Worker(config))
        done.set()
        sent = feeding.result()
        finish(drill, topics, len(sent))
    drill.note(f"{kills} workers and {restarts} brokers killed, over {len(sent)} hours of wind")
    return sent


def outputs(topics: Topics) -> dict[str, dict[str, list[object]]]:
    """Each kind of output, in order within each network."""
    found: dict[str, dict[str, list[object]]] = {"forecasts": {}, "changes of alert level": {}}
    for record in topics.raw("forecasts"):
        found["forecasts"].setdefault(record.key, []).append(record.value)
    for alert in topics.changes():
        found["changes of alert level"].setdefault(alert["network"], []).append(alert)
    return found | {"dead letters": {"": sorted(d["value"] for d in topics.read("dead-letters"))}}


def run(drill: Drill) -> None:
    with Topics(drill.broker.address, partitions=2) as topics:
        sent = disturb(drill, topics, kills=2 if drill.short else 50)
        found = outputs(topics)
        drill.note(f"forecasts in aborted transactions: {topics.aborted('forecasts'):,}")
    with Topics(drill.broker.address) as topics:
        topics.send(itertools.chain(*sent))
        with Worker(configure(drill, topics, "undisturbed")):
            finish(drill, topics, len(sent))
        expected = outputs(topics)

    drill.check("the undisturbed run repeats no forecast", set(topics.forecasts.values()) == {1})
    for kind, wanted in expected.items():
        count = sum(map(len, found[kind].values()))
        drill.check(
            f"{count:,} {kind} equal the undisturbed run's", count > 0 and found[kind] == wanted
        )


if __name__ == "__main__":
    main(run, __doc__)
