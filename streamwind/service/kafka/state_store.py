"""State by key in the compacted state topic, cut into chunks that any broker accepts.

A value's chunks are the records `KEY#0`, `KEY#1`... They commit together, and the value's own
checksum shows if one is lost.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from kafka import TopicPartition

from streamwind.engine import snapshot
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.offsets import records_between
from streamwind.service.kafka.transaction import Outgoing
from streamwind.state import State

CHUNK_BYTES = 500_000  # half of the largest record that a broker takes by default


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
