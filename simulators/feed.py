"""A clean feed of simulated wind, with a storm every 150 hours, for a service to chew on.

    python -m simulators.feed --config deploy/demo/streamwind.toml

The service refuses readings from the future, so the feed starts 60 days ago. Once it has caught up
with the clock it goes on in real time. Started again, it continues after its last hour.
"""

import argparse
import json
import sys
import threading
import time
from datetime import UTC, datetime
from pathlib import Path

from kafka import TopicPartition
from kafka.errors import KafkaError

from simulators.rig import observations
from streamwind.config import Config, load_config
from streamwind.datasets.storm import simulate
from streamwind.errors import InputError
from streamwind.hours import hour_of, iso, time_of
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.topics import Topics

HEAD_START = 60 * 24  # hours
WARM_UP = 120  # hours sent at once; the first storm rises soon after


class Feed:
    """Sends an hour at a time to every configured network. `hour` is the next one."""

    def __init__(self, config: Config, clients: Clients) -> None:
        topics = Topics.under(config.kafka.topic_prefix, config.kafka.replication_factor)
        self._topic, networks = topics.observations, config.load_networks().values()
        topics.create(clients.admin(), self._topic)
        last = self._last_hour(clients)
        self.hour = hour_of(datetime.now(UTC)) - HEAD_START if last is None else last + 1
        self._producer = clients.producer()
        self._winds = {
            network: simulate(network, sys.maxsize, seed, self.hour)
            for seed, network in enumerate(networks)
        }

    def send(self) -> float:
        """Send the next hour, and give its highest speed."""
        records = [
            record | {"simulated": True}
            for network, wind in self._winds.items()
            for record in observations(network, [next(wind)])
        ]
        receipts = [
            self._producer.send(self._topic, json.dumps(r).encode(), r["network"].encode())
            for r in records
        ]
        for receipt in receipts:
            receipt.get()
        self.hour += 1
        return max(record["speed"] for record in records)

    def _last_hour(self, clients: Clients) -> int | None:
        """Of an earlier run. A topic that ends in anything else may hold real wind."""
        consumer, hours = clients.consumer(), []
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
                hours.append(hour_of(datetime.fromisoformat(json.loads(records[0].value)["time"])))
        clients.close(consumer)
        return max(hours, default=None)


def run(feed: Feed, seconds_per_hour: float) -> None:
    start = feed.hour
    while True:
        pause = seconds_per_hour if feed.hour >= start + WARM_UP else 0
        time.sleep(max(pause, time_of(feed.hour).timestamp() - time.time()))
        peak = feed.send()
        print(f"{iso(feed.hour - 1)} simulated wind up to {peak:.1f} m/s", flush=True)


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
