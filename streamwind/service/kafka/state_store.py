"""State by key in the compacted state topic, cut into chunks that any broker accepts.

A value's chunks are the records `KEY#0`, `KEY#1`... They commit together, and the value's own
checksum shows if one is lost.
"""

import time
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from kafka import TopicPartition, errors

from streamwind.engine import snapshot
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.transaction import Outgoing
from streamwind.state import State

CHUNK_BYTES = 500_000  # half of the largest record that a broker takes by default
# Longer than a transaction may stay open, since an open one holds the reader up.
_STALLED_SECONDS = 90
_FETCH_BYTES = 4 << 20  # several chunks at a time; set by hand
_POLL_MS = 50  # short, since a partition waits for its state; set by hand


def network_keys(network: str) -> tuple[str, str]:
    """The keys of a network's small state and of its engine's."""
    return f"network/{network}/stream", f"network/{network}/engine"


def checkpoint_key(partition: int) -> str:
    return f"partition/{partition}"


def status_key(partition: int) -> str:
    return f"status/{partition}"


@dataclass
class StateStore:
    """What one partition of the state topic holds."""

    topic: str
    partition: int
    _chunks: dict[str, dict[int, bytes]] = field(default_factory=dict)

    def __contains__(self, key: str) -> bool:
        return bool(self._chunks.get(key))

    def apply(self, key: str, index: int, chunk: bytes | None) -> None:
        chunks = self._chunks.setdefault(key, {})
        if chunk is None:
            chunks.pop(index, None)
        else:
            chunks[index] = chunk

    def load(self, key: str) -> State | None:
        """Decode a value and forget its bytes. One that is unusable raises `StateError`."""
        if key not in self:
            return None
        chunks = self._chunks[key]
        self._chunks[key] = dict.fromkeys(chunks, b"")
        return snapshot.decode(b"".join(chunks[index] for index in sorted(chunks)))

    def put(self, key: str, state: State | None) -> list[Outgoing]:
        """The records that replace a value or, given None, remove it."""
        data = b"" if state is None else snapshot.encode(state)
        starts = range(0, len(data), CHUNK_BYTES)
        chunks = {index: data[start : start + CHUNK_BYTES] for index, start in enumerate(starts)}
        indices = sorted(chunks.keys() | self._chunks.get(key, {}).keys())
        self._chunks[key] = dict.fromkeys(chunks, b"")
        return [
            Outgoing(self.topic, f"{key}#{index}".encode(), chunks.get(index), self.partition)
            for index in indices
        ]


class StateReader:
    def __init__(self, clients: Clients, topic: str, heartbeat: Callable[[], None]) -> None:
        self._clients, self._topic, self._heartbeat = clients, topic, heartbeat

    def read(self, ends: Mapping[int, int], keys: Collection[str]) -> dict[int, StateStore]:
        """These keys' values on each partition, once all before its end is committed or aborted."""
        stores = {partition: StateStore(self._topic, partition) for partition in ends}
        unread = {TopicPartition(self._topic, p): end for p, end in ends.items() if end}
        for record in self._records(unread):
            key, _, index = (record.key or b"").decode(errors="replace").rpartition("#")
            if key in keys and index.isdecimal():
                stores[record.partition].apply(key, int(index), record.value)
        return stores

    def _records(self, ends: dict[Any, int]) -> Iterator[Any]:
        if not ends:
            return
        consumer = self._clients.consumer(
            auto_offset_reset="earliest",
            max_partition_fetch_bytes=_FETCH_BYTES,
            fetch_max_wait_ms=_POLL_MS,
        )
        consumer.assign(list(ends))
        unread, heard = set(ends), time.monotonic()
        while unread:
            self._heartbeat()
            for records in consumer.poll(timeout_ms=_POLL_MS).values():
                heard = time.monotonic()
                yield from records
            if self._clients.stop.is_set() or time.monotonic() > heard + _STALLED_SECONDS:
                raise errors.KafkaTimeoutError(f"{self._topic} was not read to its end")
            read = {
                p for p in unread if (consumer.position(p, timeout_ms=_POLL_MS) or 0) >= ends[p]
            }
            consumer.pause(*read)
            unread -= read
        self._clients.close(consumer)
