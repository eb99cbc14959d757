"""Named pieces of state in the compacted topic, cut into records that any broker accepts.

A piece's records have the keys `NAME#0`, `NAME#1`... They commit together, and the piece's own
checksum shows if one is lost.
"""

import time
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

from kafka import OffsetSpec, TopicPartition, errors

from streamwind.engine import snapshot
from streamwind.service.clients import Clients
from streamwind.service.topics import Outgoing
from streamwind.state import State

CHUNK_BYTES = 500_000
# Longer than a transaction may stay open, since an open one holds the reader up.
_STALLED_SECONDS = 90


@dataclass
class Shelf:
    """What one partition of the state topic holds."""

    topic: str
    partition: int
    _chunks: dict[str, dict[int, bytes]] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return bool(self._chunks.get(name))

    def note(self, name: str, index: int, chunk: bytes | None) -> None:
        chunks = self._chunks.setdefault(name, {})
        if chunk is None:
            chunks.pop(index, None)
        else:
            chunks[index] = chunk

    def take(self, name: str) -> State | None:
        """Decode a piece and forget its bytes. One that is unusable raises `StateError`."""
        if name not in self:
            return None
        chunks = self._chunks[name]
        self._chunks[name] = dict.fromkeys(chunks, b"")
        return snapshot.decode(b"".join(chunks[index] for index in sorted(chunks)))

    def put(self, name: str, state: State | None) -> list[Outgoing]:
        """The records that replace a piece or, given None, remove it."""
        data = b"" if state is None else snapshot.encode(state)
        starts = range(0, len(data), CHUNK_BYTES)
        chunks = {index: data[start : start + CHUNK_BYTES] for index, start in enumerate(starts)}
        indices = sorted(chunks.keys() | self._chunks.get(name, {}).keys())
        self._chunks[name] = dict.fromkeys(chunks, b"")
        return [
            Outgoing(self.topic, f"{name}#{index}".encode(), chunks.get(index), self.partition)
            for index in indices
        ]


class StateReader:
    def __init__(self, clients: Clients, admin: Any, topic: str, beat: Callable[[], None]) -> None:
        self._clients, self._admin, self._topic, self._beat = clients, admin, topic, beat

    def read(self, partitions: Collection[int], names: Collection[str]) -> dict[int, Shelf]:
        """The named pieces on each partition, once every transaction now open has ended."""
        shelves = {partition: Shelf(self._topic, partition) for partition in partitions}
        latest = {TopicPartition(self._topic, p): OffsetSpec.LATEST for p in partitions}
        found = self._clients.call(self._admin.list_partition_offsets, latest)
        for record in self._records({p: end.offset for p, end in found.items() if end.offset}):
            name, _, index = (record.key or b"").decode(errors="replace").rpartition("#")
            if name in names and index.isdecimal():
                shelves[record.partition].note(name, int(index), record.value)
        return shelves

    def _records(self, ends: dict[Any, int]) -> Iterator[Any]:
        if not ends:
            return
        consumer = self._clients.consumer(
            auto_offset_reset="earliest", max_partition_fetch_bytes=4 << 20, fetch_max_wait_ms=50
        )
        consumer.assign(list(ends))
        unread, heard = set(ends), time.monotonic()
        while unread:
            self._beat()
            for records in consumer.poll(timeout_ms=50).values():
                heard = time.monotonic()
                yield from records
            if self._clients.stop.is_set() or time.monotonic() > heard + _STALLED_SECONDS:
                raise errors.KafkaTimeoutError(f"{self._topic} was not read to its end")
            read = {p for p in unread if (consumer.position(p, timeout_ms=50) or 0) >= ends[p]}
            consumer.pause(*read)
            unread -= read
        self._clients.close(consumer)
