"""A clean feed of simulated wind, with a storm every 150 hours, for a service to chew on.

    python -m simulators.feed --config deploy/demo/streamwind.toml

Stations in a farm send ten-minute wind and power, the rest hourly wind, and a simulated weather
model sends runs for all. The service refuses readings from the future, so the feed starts 60 days
ago. Once it has caught up with the clock it goes on in real time. Started again, it continues
after its last record.
"""

import argparse
import heapq
import itertools
import json
import math
import sys
import threading
import time
from collections.abc import Iterator
from datetime import datetime
from operator import itemgetter
from pathlib import Path

from kafka import TopicPartition
from kafka.errors import KafkaError

from simulators.rig import Record
from streamwind.config import Config, load_config
from streamwind.datasets.storm import STORM_EVERY, simulate
from streamwind.datasets.turbines import with_turbines
from streamwind.datasets.weather_model import simulate_runs
from streamwind.errors import InputError
from streamwind.hours import iso_minute, iso_second
from streamwind.network import Network, Run
from streamwind.network.readings import Reading
from streamwind.network.runs import in_order_known, known_at
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.topics import Topics
from streamwind.service.records.runs import encode_run

HEAD_START = 60 * 24  # hours
WARM_UP = 120  # hours sent at once; the first storm rises soon after
SEASON = 12 * STORM_EVERY  # hours simulated at a time, since a run must know the wind to come


class Feed:
    """Sends to every configured network what became known at one moment.

    `due` is the next such moment, in seconds since 1970.
    """

    def __init__(self, config: Config, clients: Clients) -> None:
        topics = Topics.under(config.kafka.topic_prefix, config.kafka.replication_factor)
        self._topic, networks = topics.observations, config.load_networks().values()
        topics.create(clients.admin(), self._topic)
        last = self._last_sent(clients) or 3600 * (int(time.time() // 3600) - HEAD_START)
        self._producer = clients.producer()
        winds = (_records(network, seed, last // 3600 + 1) for seed, network in enumerate(networks))
        unsent = (timed for timed in heapq.merge(*winds, key=itemgetter(0)) if timed[0] > last)
        self._moments = itertools.groupby(unsent, key=itemgetter(0))
        self.due, self._records = next(self._moments)

    def send(self) -> float:
        """Send the next moment's records, and give their highest speed."""
        records = [record | {"simulated": True} for _, record in self._records]
        receipts = [
            self._producer.send(self._topic, json.dumps(r).encode(), r["network"].encode())
            for r in records
        ]
        for receipt in receipts:
            receipt.get()
        self.due, self._records = next(self._moments)
        return max(record.get("speed", 0) for record in records)

    def _last_sent(self, clients: Clients) -> int | None:
        """By an earlier run. A topic that ends in anything else may hold real wind."""
        consumer, times = clients.consumer(), []
        numbers = consumer.partitions_for_topic(self._topic)
        partitions = [TopicPartition(self._topic, number) for number in numbers]
        first = consumer.beginning_offsets(partitions)
        for partition, end in consumer.end_offsets(partitions).items():
            if end > first[partition]:
                consumer.assign([partition])
                consumer.seek(partition, end - 1)
                records = consumer.poll(timeout_ms=10_000).get(partition)
                if not records or b'"simulated": true' not in (records[0].value or b""):
                    raise InputError(
                        f"{self._topic} holds records that this feed did not send; "
                        "give simulated wind a topic_prefix of its own"
                    )
                record = json.loads(records[0].value)
                known = datetime.fromisoformat(record.get("time") or record["available_time"])
                times.append(int(known.timestamp()))
        clients.close(consumer)
        return max(times, default=None)


def _records(network: Network, seed: int, first_hour: int) -> Iterator[tuple[int, Record]]:
    """Without end, each with the time at which it became known."""
    for start in itertools.count(first_hour, SEASON):
        wind = with_turbines(network, simulate(network, SEASON, seed, start), seed)
        for known in in_order_known(wind, simulate_runs(network, SEASON, seed, start)):
            yield known_at(known), _record(network, known)


def _record(network: Network, known: Reading | Run) -> Record:
    if isinstance(known, Run):
        return json.loads(encode_run(network.name, known))
    place = {"network": network.name, "station": network.ids[known.station]}
    values = zip(("speed", "direction", "gust", "power"), known.values, strict=True)
    measured = {name: v for name, v in values if v is not None and not math.isnan(v)}
    return place | {"time": iso_minute(known.end), "minutes": known.minutes} | measured


def run(feed: Feed, seconds_per_hour: float) -> None:
    start = last = feed.due
    while True:
        hours = (feed.due - last) / 3600 if feed.due > start + 3600 * WARM_UP else 0
        time.sleep(max(hours * seconds_per_hour, feed.due - time.time()))
        last, peak = feed.due, feed.send()
        if last % 3600 == 0:
            print(f"{iso_second(last)} simulated wind up to {peak:.1f} m/s", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--config", type=Path, required=True, help="the service's configuration")
    parser.add_argument("--seconds-per-hour", type=float, default=15, help="default: %(default)s")
    arguments = parser.parse_args()
    try:
        config = load_config(arguments.config)
        run(Feed(config, Clients(config.kafka, threading.Event())), arguments.seconds_per_hour)
    except InputError as error:
        print(f"feed: {error}", file=sys.stderr)
        return 2
    except KafkaError as error:
        print(f"feed: Kafka at {config.kafka.bootstrap_servers}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        pass
    return 0


if __name__ == "__main__":
    sys.exit(main())
