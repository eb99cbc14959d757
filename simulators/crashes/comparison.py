"""The run with faults, the run without, and whether their outputs are equal."""

import itertools
import random
import statistics
import time
from collections import defaultdict
from contextlib import closing, suppress
from pathlib import Path

from kafka.errors import KafkaError

from simulators.cluster import IMPATIENT
from simulators.crashes.faults import PARTITIONS, Targets
from simulators.crashes.feed import Feed, ScadaFeed
from simulators.drill import Drill
from simulators.rig import Topics, Worker, wait_for

SHORT_FAULTS = 3
MODELS = ["adaptive"]  # faults cost less time with a cheap model, whose state is kept alike
MOMENT_SECONDS = 0.5  # about as long as the workers take over an hour


def run(drill: Drill, feed_type: type[Feed] = ScadaFeed) -> None:
    with Topics(drill.broker.address, PARTITIONS, **IMPATIENT) as topics:
        hours = _disturb(drill, topics, feed_type(topics, drill.seed))
        found = _outputs(topics)
        drill.note(f"forecasts in aborted transactions: {topics.aborted('forecasts'):,}")
    with Topics(drill.broker.address, **IMPATIENT) as topics:
        feed = feed_type(topics, drill.seed)
        with Worker(_configure(drill, feed, "undisturbed")):
            for _ in range(hours):
                feed.send_hour()
            _finish(topics, feed)
        expected = _outputs(topics)

    drill.check("the undisturbed run repeats no forecast", set(topics.forecasts.values()) == {1})
    guided = sum(b'"guided":true' in f for own in found["forecasts"].values() for f in own)
    drill.check(f"{guided:,} forecasts are guided", guided > 0)
    for kind, wanted in expected.items():
        count = sum(map(len, found[kind].values()))
        equal = count > 0 and found[kind] == wanted
        drill.check(f"{count:,} {kind} equal the undisturbed run's", equal)


def _disturb(drill: Drill, topics: Topics, feed: Feed) -> int:
    """Strike during one hour, and see the next forecast before mending. Return the hours sent."""
    count, chance = SHORT_FAULTS if drill.short else drill.faults, random.Random(drill.seed)
    config, pauses = _configure(drill, feed, "disturbed"), defaultdict(list)
    with closing(Targets(drill.broker, topics, config, drill.seed)) as targets:
        feed.send_hour()
        _await_forecasts(topics, feed)
        started = time.monotonic()
        for name, fault in itertools.islice(targets.faults(), count):
            feed.send_hour()
            _await_moment(topics, chance)
            with fault:
                struck = time.monotonic()
                feed.send_hour()
                _await_forecasts(topics, feed)
                pauses[name].append(time.monotonic() - struck)
        drill.note(f"{count} faults in {time.monotonic() - started:.0f} s")
        drill.broker.await_whole()
        _finish(topics, feed)
        running = sum(worker.process.poll() is None for worker in targets.workers)
        drill.expect("workers still running", running, len(targets.workers))
    for name, seconds in sorted(pauses.items()):
        pause = f"a median {statistics.median(seconds):.1f} s, at most {max(seconds):.1f} s"
        drill.note(f"{len(seconds)} times {name}: forecasts resumed after {pause}")
    return 1 + 2 * count


def _await_moment(topics: Topics, chance: random.Random) -> None:
    """Two times in three inside a transaction, and otherwise at any time."""
    in_transaction = chance.random() < 2 / 3
    deadline = time.monotonic() + MOMENT_SECONDS * (2 if in_transaction else chance.random())
    while time.monotonic() < deadline:
        with suppress(KafkaError):
            if in_transaction and topics.in_transaction():
                return
        time.sleep(0.002)


def _configure(drill: Drill, feed: Feed, name: str) -> Path:
    (drill.folder / name).mkdir()
    return feed.configure(drill.folder / name, MODELS)


def _await_forecasts(topics: Topics, feed: Feed) -> None:
    topics.await_forecasts(feed.hours_closed() * len(MODELS) * sum(map(len, feed.networks)))


def _finish(topics: Topics, feed: Feed) -> None:
    _await_forecasts(topics, feed)
    wait_for(lambda: len(topics.raw("dead-letters")) >= feed.dead_letters(), "the dead letters")


def _outputs(topics: Topics) -> dict[str, dict[str, list[object]]]:
    """Each kind of output, in order within each network."""
    found: dict[str, dict[str, list[object]]] = {"forecasts": {}, "changes of alert level": {}}
    for record in topics.raw("forecasts"):
        found["forecasts"].setdefault(record.key, []).append(record.value)
    for alert in topics.changes():
        found["changes of alert level"].setdefault(alert["network"], []).append(alert)
    return found | {"dead letters": {"": sorted(d["value"] for d in topics.read("dead-letters"))}}
