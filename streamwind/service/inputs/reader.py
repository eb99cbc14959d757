"""A worker's one consumer, which keeps every input partition's queue filled."""

import time
from collections import deque
from collections.abc import Callable, Collection, Mapping
from typing import Any

from kafka import TopicPartition, errors

from streamwind.service import logs
from streamwind.service.inputs.decoders import Decoders
from streamwind.service.inputs.merge import Merge
from streamwind.service.inputs.positions import Positions
from streamwind.service.inputs.queue import Queue
from streamwind.service.inputs.sorter import Sorter
from streamwind.service.job import Job
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.cursor import Cursor
from streamwind.service.kafka.offsets import Logs, Offsets
from streamwind.service.sources.registry import RegistryUnavailable

# All are set by hand.
FETCH_BYTES = 64 * 1024  # small, so that one partition's backlog doesn't keep the others waiting
FETCH_WAIT_MS = 100  # a partition that is resumed waits for the fetch under way
QUEUED_RECORDS = 1000  # a partition with so many waiting is paused, which bounds the memory
LONGEST_ROUND_SECONDS = 0.5  # of a longer one, the rest was work and not waiting
SLOW_REGISTRY_SECONDS = 1.0
STUCK_SECONDS = 12.0  # past a request's time-out, and before the merge gives a partition up


class Reader:
    def __init__(self, job: Job, clients: Clients, input_logs: Logs) -> None:
        self._observations, self._logs = job.topics.observations, input_logs
        self._clients = clients
        self._consumer = self._new_consumer()
        self._decoders = Decoders(job)
        self._homes: dict[str, int] = {}
        self.merge = Merge(self._observations, self._homes)
        self._cursors: dict[TopicPartition, list[Cursor]] = {}
        self._undecoded: dict[TopicPartition, deque[Any]] = {}
        self._surveyed_at, self._warn_at = time.monotonic(), dict[str, float]()

    def follow(
        self,
        positions: Collection[Positions],
        homes: Mapping[str, int],
        wanted: Callable[[int, str], bool],
    ) -> None:
        """Read each input from the first record that any of these partitions needs."""
        self._homes.update(homes)
        self._sorter = Sorter(self._observations, self._decoders, homes, wanted)
        self._cursors = {}
        for each in positions:
            for source, cursor in each.cursors.items():
                self._cursors.setdefault(source, []).append(cursor)
        known = self.merge.queues
        self.merge.queues = {s: known.get(s) or self._queue(s) for s in self._cursors}
        self._assign()

    def fetch(self, seconds: float) -> None:
        self._replace_if_stuck()
        self._pause_those_ahead()
        try:
            polled = dict(self._consumer.poll(timeout_ms=1000 * seconds))
        except (errors.OffsetOutOfRangeError, errors.LogTruncationError):
            self._logs.refresh()
            for source in self._cursors.keys() & self._logs.leaders.keys():
                for cursor in self._cursors[source]:
                    cursor.recover()
                self._seek(source)
            return
        for source, records in polled.items():
            self._undecoded[source].extend(records)
        if any(self._undecoded.values()):
            self._logs.refresh()  # or they might be from a new topic of the same name
        fetched_at = time.monotonic()
        for queue in self.merge.queues.values():
            self._decode(queue, fetched_at)
        if polled and len(self._cursors) > 1:
            self._survey()  # whatever was sent before these records is within the ends it finds

    def lag(self, own: Collection[Cursor]) -> dict[int | str, int]:
        """The records that wait in these partitions, by number, and in the sources', by name."""
        shown: dict[int | str, Cursor] = {cursor.source.partition: cursor for cursor in own}
        for (topic, number), cursors in self._cursors.items():
            if topic != self._observations:
                shown[f"{topic}/{number}"] = min(cursors, key=lambda cursor: cursor.position)
        stable = self._survey([cursor.source for cursor in own])
        ends = self._logs.ends([c.source for c in shown.values() if c.source in stable])
        return {
            label: cursor.lag(stable[cursor.source], ends[cursor.source])
            for label, cursor in shown.items()
            if cursor.source in ends
        }

    def _survey(self, also: Collection[TopicPartition] = ()) -> Offsets:
        """Ask how far each partition can be read. One with no leader holds up no other."""
        asked_at, queues = time.monotonic(), self.merge.queues
        self.merge.note_wait(min(asked_at - self._surveyed_at, LONGEST_ROUND_SECONDS))
        self._surveyed_at = asked_at
        ends = self._logs.stable_ends({*queues, *also} & self._logs.leaders.keys())
        for source, queue in queues.items():
            if source in ends and not self._verified(source):
                for cursor in self._cursors[source]:
                    cursor.verify()
                self._seek(source)
            queue.ends_at(ends.get(source), asked_at)
        return ends

    def pass_over(self, record: Any) -> None:
        for cursor in self._cursors.get(TopicPartition(record.topic, record.partition), ()):
            cursor.advance(record)

    def pass_markers(self) -> None:
        """Move the cursors past transactions' markers, which are no records."""
        for source, queue in self.merge.queues.items():
            for cursor in () if queue.entries else self._cursors[source]:
                cursor.position = max(cursor.position, queue.position)

    def _new_consumer(self) -> Any:
        return self._clients.consumer(
            auto_offset_reset="none",
            max_partition_fetch_bytes=FETCH_BYTES,
            fetch_max_wait_ms=FETCH_WAIT_MS,
        )

    def _replace_if_stuck(self) -> None:
        """A consumer that has stopped fetching raises no error, so only the broker's ends tell."""
        queues = self.merge.queues.values()
        if stuck := next((q for q in queues if q.unfetched_seconds > STUCK_SECONDS), None):
            message = f"records wait in {stuck.source.topic} and none comes; reading starts afresh"
            logs.warning("kafka_unavailable", message, "retrying; if it lasts, check the brokers")
            old, self._consumer = self._consumer, self._new_consumer()
            self._clients.close(old)
            self._assign()

    def _assign(self) -> None:
        self._undecoded = {}
        self._consumer.assign(list(self._cursors))
        for source in self._cursors:
            self._seek(source)

    def _queue(self, source: TopicPartition) -> Queue:
        settings = self._decoders.sources.get(source.topic)
        return Queue(source, settings.network if settings else None)

    def _seek(self, source: TopicPartition) -> None:
        position = min(cursor.position for cursor in self._cursors[source])
        self.merge.queues[source].restart(position)
        self._undecoded[source] = deque()
        self._decoders.restart(*source)
        self._consumer.seek(source, position)

    def _verified(self, source: TopicPartition) -> bool:
        return all(cursor.verified for cursor in self._cursors[source])

    def _pause_those_ahead(self) -> None:
        paused = self._consumer.paused()
        for source, queue in self.merge.queues.items():
            held = (
                len(queue.entries) >= QUEUED_RECORDS or queue.blocked or not self._verified(source)
            )
            if held != (source in paused):
                (self._consumer.pause if held else self._consumer.resume)(source)

    def _decode(self, queue: Queue, fetched_at: float) -> None:
        records = self._undecoded[queue.source]
        try:
            while records:
                if records[0].offset >= queue.position:  # or it was fetched again after a seek
                    queue.append(self._sorter.sort(records[0], queue, fetched_at))
                records.popleft()
        except RegistryUnavailable as error:
            self._warn_of(error, queue)
        else:
            queue.move_to(self._consumer.position(queue.source, timeout_ms=0) or 0)
        queue.blocked = bool(records)

    def _warn_of(self, error: RegistryUnavailable, queue: Queue) -> None:
        topic, now = queue.source.topic, time.monotonic()
        if queue.stalled_seconds > SLOW_REGISTRY_SECONDS and now > self._warn_at.get(topic, 0):
            self._warn_at[topic] = now + logs.QUIET_SECONDS
            action = "the records wait; check the registry, and the source's schema_registry"
            logs.warning("registry_unavailable", str(error), action, topic=topic)
