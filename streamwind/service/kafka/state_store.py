"""State by key in the compacted state topic, cut into chunks that any broker accepts.

A value is a full snapshot, in the records `KEY#0`, `KEY#1`..., and the deltas since, from
`KEY#1000000` on. Once those outweigh it, a new snapshot replaces them all. Each part's checksum
shows if a record is lost.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from kafka import TopicPartition

from streamwind.engine import snapshot
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.deltas import delta, patched
from streamwind.service.kafka.offsets import records_between
from streamwind.service.kafka.transaction import Outgoing
from streamwind.state import State

CHUNK_BYTES = 500_000  # half of the largest record that a broker takes by default
FIRST_DELTA = 1_000_000
# Deltas may come to this many times their snapshot's size, and to this many records. That bounds
# the work of a restore, and adds a third to what is written.
DELTAS_PER_SNAPSHOT, MOST_DELTA_RECORDS = 3, 500
SMALLEST_WITH_DELTAS = 1000  # bytes; a smaller value, such as a checkpoint, is cheaper whole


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
    _newest: dict[str, bytes] = field(default_factory=dict)  # each value's snapshot as last put
    _allowance: dict[str, int] = field(default_factory=dict)  # the bytes left for its deltas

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
        full = b"".join(chunks[index] for index in sorted(chunks) if index < FIRST_DELTA)
        deltas = b"".join(chunks[index] for index in sorted(chunks) if index >= FIRST_DELTA)
        snapshot.check(full)  # a newer release's deltas would only look damaged
        return snapshot.decode(patched(full, deltas))

    def put(self, key: str, state: State | None) -> list[Outgoing]:
        """The records that replace a value or, given None, remove it.

        The next ones may build on them. So if they don't commit, put no more of that key here.
        """
        data = b"" if state is None else snapshot.encode(state)
        stored, earlier = self._chunks.get(key, {}), self._newest.pop(key, None)
        if len(data) >= SMALLEST_WITH_DELTAS:
            self._newest[key] = data
            first = max([FIRST_DELTA - 1, *stored]) + 1
            if earlier and first < FIRST_DELTA + MOST_DELTA_RECORDS:
                change = delta(earlier, data)
                self._allowance[key] -= len(change)
                if self._allowance[key] > 0:
                    return self._write(key, _cut(change, first), dropped=())
            self._allowance[key] = DELTAS_PER_SNAPSHOT * len(data)
        chunks = _cut(data, 0)
        return self._write(key, chunks, dropped=stored.keys() - chunks.keys())

    def _write(
        self, key: str, chunks: dict[int, bytes], dropped: Collection[int]
    ) -> list[Outgoing]:
        kept = (self._chunks.get(key, {}).keys() | chunks.keys()) - set(dropped)
        self._chunks[key] = dict.fromkeys(kept, b"")
        return [
            Outgoing(self.topic, f"{key}#{index}".encode(), chunks.get(index), self.partition)
            for index in sorted([*chunks, *dropped])
        ]


def read_stores(
    clients: Clients,
    topic: str,
    ends: Mapping[int, int],
    keys: Collection[str],
    heartbeat: Callable[[], None],
) -> dict[int, StateStore]:
    """These keys' values on each partition, once all before its end is committed or aborted."""
    stores = {partition: StateStore(topic, partition) for partition in ends}
    spans = {TopicPartition(topic, partition): range(end) for partition, end in ends.items()}
    for record in records_between(clients, spans, heartbeat):
        key, _, index = (record.key or b"").decode(errors="replace").rpartition("#")
        if key in keys and index.isdecimal():
            stores[record.partition].apply(key, int(index), record.value)
    return stores


def _cut(data: bytes, first: int) -> dict[int, bytes]:
    starts = range(0, len(data), CHUNK_BYTES)
    return {index: data[start : start + CHUNK_BYTES] for index, start in enumerate(starts, first)}
