"""What the broker says of the logs that a worker reads: which they are, and what they hold."""

import time
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from kafka import IsolationLevel, OffsetSpec, TopicPartition, errors
from kafka.protocol.consumer import OffsetForLeaderEpochRequest

from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.connection import ask

Offsets = dict[TopicPartition, int]

# Longer than a transaction may stay open, since an open one holds the reader up.
_STALLED_SECONDS = 90
_FETCH_BYTES = 4 << 20  # several chunks of state at a time; set by hand
_POLL_MS = 50  # short, since a partition waits for its state; set by hand


class TopicRecreated(errors.KafkaError):  # type: ignore[misc]
    """Offsets in the topic that had this name mean nothing in the new one."""


class Logs:
    """The partitions of some topics, for as long as each stays the topic that it was at first."""

    def __init__(
        self, clients: Clients, admin: Any, topics: Collection[str], optional: Collection[str] = ()
    ) -> None:
        """An `optional` topic may be missing."""
        self._call, self._admin, self._topics = clients.call, admin, [*topics, *optional]
        self._optional = optional
        self.partitions: dict[str, int] = {}
        """The most that each topic has had."""
        self.topic_ids: dict[str, str] = {}
        """Empty text from a broker that gives topics no id."""
        self.leaders: dict[TopicPartition, int] = {}
        """Of the partitions that have one."""
        self.refresh()

    def refresh(self) -> None:
        leaders = {}
        self._epoch_ends: dict[tuple[TopicPartition, int], int | None] = {}
        for topic in self._call(self._admin.describe_topics, self._topics):
            name, topic_id = topic["name"], str(topic.get("topic_id") or "")
            missing = topic["error_code"] == errors.UnknownTopicOrPartitionError.errno
            if missing and name in self._optional:
                continue
            if topic["error_code"]:
                raise errors.for_code(topic["error_code"])(name)
            if self.topic_ids.setdefault(name, topic_id) != topic_id:
                raise TopicRecreated(f"{name} has been deleted and made again")
            self.partitions[name] = max(len(topic["partitions"]), self.partitions.get(name, 0))
            for partition in topic["partitions"]:
                if partition["leader_id"] >= 0:
                    source = TopicPartition(name, partition["partition_index"])
                    leaders[source] = partition["leader_id"]
        self.leaders = leaders

    def firsts(self, sources: Collection[TopicPartition]) -> Offsets:
        return self._list(sources, OffsetSpec.EARLIEST, IsolationLevel.READ_UNCOMMITTED)

    def ends(self, sources: Collection[TopicPartition]) -> Offsets:
        """The high watermarks, which count records in and behind open transactions."""
        return self._list(sources, OffsetSpec.LATEST, IsolationLevel.READ_UNCOMMITTED)

    def stable_ends(self, sources: Collection[TopicPartition]) -> Offsets:
        """How far each can be read now: up to its first open transaction."""
        return self._list(sources, OffsetSpec.LATEST, IsolationLevel.READ_COMMITTED)

    def epoch_end(self, source: TopicPartition, epoch: int) -> int | None:
        """Where the records written under a leader's epoch end now, if the broker knows it."""
        if (source, epoch) not in self._epoch_ends:
            self._epoch_ends[source, epoch] = self._ask_epoch_end(source, epoch)
        return self._epoch_ends[source, epoch]

    def _ask_epoch_end(self, source: TopicPartition, epoch: int) -> int | None:
        topic = OffsetForLeaderEpochRequest.OffsetForLeaderTopic
        asked = topic.OffsetForLeaderPartition(partition=source.partition, leader_epoch=epoch)
        request = OffsetForLeaderEpochRequest(
            replica_id=-1, topics=[topic(topic=source.topic, partitions=[asked])]
        )
        if source not in self.leaders:
            raise errors.LeaderNotAvailableError(str(source))
        (answer,) = self._call(ask, self._admin, request, self.leaders[source]).topics[0].partitions
        if answer.error_code:
            raise errors.for_code(answer.error_code)(str(source))
        return int(answer.end_offset) if answer.end_offset >= 0 else None

    def _list(self, sources: Collection[TopicPartition], which: Any, isolation: Any) -> Offsets:
        asked = dict.fromkeys(sources, which)
        found = self._call(self._admin.list_partition_offsets, asked, isolation)
        return {source: answer.offset for source, answer in found.items()}


def records_between(
    clients: Clients,
    spans: Mapping[TopicPartition, range],
    heartbeat: Callable[[], None] = lambda: None,
) -> Iterator[Any]:
    """The committed records from each span's start, or the earliest, to at least its end."""
    if not (unread := {source for source, span in spans.items() if span}):
        return
    consumer = clients.consumer(
        auto_offset_reset="earliest",
        max_partition_fetch_bytes=_FETCH_BYTES,
        fetch_max_wait_ms=_POLL_MS,
    )
    consumer.assign(list(unread))
    for source in unread:
        consumer.seek(source, spans[source].start)
    heard = time.monotonic()
    while unread:
        heartbeat()
        for records in consumer.poll(timeout_ms=_POLL_MS).values():
            heard = time.monotonic()
            yield from records
        if clients.stop.is_set() or time.monotonic() > heard + _STALLED_SECONDS:
            raise errors.KafkaTimeoutError(f"{unread.pop().topic} was not read to its end")
        reached = {source: consumer.position(source, timeout_ms=_POLL_MS) for source in unread}
        read = {source for source in unread if (reached[source] or 0) >= spans[source].stop}
        consumer.pause(*read)
        unread -= read
    clients.close(consumer)
