"""Reads the topics as a plain consumer: it joins no group, and creates and commits nothing."""

import threading
import time
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from kafka import IsolationLevel, OffsetSpec, TopicPartition, errors

from streamwind.board.latest import MOST_STATIONS, Latest
from streamwind.errors import InputError
from streamwind.service import logs
from streamwind.service.kafka.clients import TIMEOUT_SECONDS, Clients
from streamwind.service.kafka.topics import Topics
from streamwind.service.settings import KafkaSettings

# All set by hand.
ASK_SECONDS = 1.0  # between two questions to the broker, which show that it is there
POLL_MS = 200
ROUNDS = 2  # of forecasts that are read at the start: the newest hour may be half published
LEAST_TAIL = 200  # records
FAR_BEHIND = 5  # tails; as when a worker publishes a backlog

Layout = dict[str, tuple[str, int]]
"""The id and number of partitions of each topic that is there."""


class Follower:
    def __init__(self, kafka: KafkaSettings, latest: Latest, models: int, stations: int) -> None:
        """`models` and `stations` are the configured numbers, which size what is read at first."""
        self._kafka, self._latest, self._models, self._stations = kafka, latest, models, stations
        self._topics = Topics.under(kafka.topic_prefix)
        self._names = [self._topics.status, self._topics.forecasts, self._topics.alerts]

    def run(self, stop: threading.Event) -> None:
        """Until `stop` is set. Only settings that can never work at the start end it sooner."""
        while not stop.is_set():
            try:
                with closing(Clients(self._kafka, stop)) as clients:
                    self._follow(clients)
            except (errors.KafkaError, InputError) as error:
                held = self._latest.copy()
                if isinstance(error, InputError) and held.answered is None:
                    raise
                self._latest.failed(str(error))
                if held.trouble is None and not stop.is_set():
                    message = f"trouble with Kafka at {self._kafka.bootstrap_servers}: {error}"
                    action = "retrying; if it lasts, check the broker and the [kafka] settings"
                    logs.warning("kafka_unavailable", message, action)
                stop.wait(ASK_SECONDS)

    def _follow(self, clients: Clients) -> None:
        """Until a topic comes, goes or grows."""
        admin = clients.admin()
        layout = self._layout(clients, admin)
        sources = [TopicPartition(name, n) for name in layout for n in range(layout[name][1])]
        statuses = [source for source in sources if source.topic == self._topics.status]
        missing = tuple(name for name in self._names if name not in layout)
        consumer = clients.consumer(auto_offset_reset="earliest", fetch_max_wait_ms=POLL_MS)

        def ends() -> dict[Any, int]:
            asked = dict.fromkeys(sources, OffsetSpec.LATEST)
            isolation = IsolationLevel.READ_COMMITTED
            found = asked and clients.call(admin.list_partition_offsets, asked, isolation)
            return {source: answer.offset for source, answer in found.items()}

        self._load(clients, consumer, {s: end for s, end in ends().items() if s in statuses})
        positions = {source: _position(consumer, source) for source in statuses}
        consumer.assign(sources)
        for source, end in ends().items():
            consumer.seek(source, positions.get(source, max(0, end - self._tail())))
        while not clients.stop.is_set() and self._layout(clients, admin) == layout:
            for source, end in ends().items():
                behind = end - _position(consumer, source)
                if source.topic == self._topics.forecasts and behind > FAR_BEHIND * self._tail():
                    consumer.seek(source, end - self._tail())
            self._latest.answered(missing)
            until = time.monotonic() + ASK_SECONDS
            while time.monotonic() < until and not clients.stop.wait(0 if sources else ASK_SECONDS):
                for record in _poll(consumer) if sources else ():
                    self._take(record)

    def _layout(self, clients: Clients, admin: Any) -> Layout:
        described = clients.call(admin.describe_topics, self._names)
        for topic in described:
            if any(partition["leader_id"] < 0 for partition in topic["partitions"]):
                raise errors.LeaderNotAvailableError(topic["name"])
        found = [topic for topic in described if topic["partitions"]]
        return {t["name"]: (str(t.get("topic_id")), len(t["partitions"])) for t in found}

    def _load(self, clients: Clients, consumer: Any, ends: dict[Any, int]) -> None:
        """Read the status topic to its end, as compaction would leave it."""
        newest: dict[bytes, tuple[bytes, float]] = {}
        consumer.assign(list(ends))
        for source in ends:
            consumer.seek(source, 0)
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while any(_position(consumer, source) < end for source, end in ends.items()):
            for record in _poll(consumer):
                deadline = time.monotonic() + TIMEOUT_SECONDS
                newest.pop(record.key, None)
                if record.value is not None and len(newest) <= MOST_STATIONS:
                    newest[record.key] = record.value, record.timestamp / 1000
            if clients.stop.is_set() or time.monotonic() > deadline:
                raise errors.KafkaTimeoutError(f"{self._topics.status} was not read to its end")
        self._latest.load(newest)

    def _tail(self) -> int:
        """How many records of a partition hold each station's newest forecasts."""
        stations = max(self._stations, len(self._latest))
        return max(LEAST_TAIL, ROUNDS * self._models * stations)

    def _take(self, record: Any) -> None:
        if record.topic == self._topics.status:
            self._latest.take_status(record.key, record.value, record.timestamp / 1000)
        elif record.value and record.topic == self._topics.forecasts:
            self._latest.take_forecast(record.value, record.timestamp / 1000)
        elif record.value:
            self._latest.take_alert(record.value)


def _poll(consumer: Any) -> Iterator[Any]:
    for records in consumer.poll(timeout_ms=POLL_MS).values():
        yield from records


def _position(consumer: Any, source: Any) -> int:
    return int(consumer.position(source, timeout_ms=POLL_MS) or 0)
