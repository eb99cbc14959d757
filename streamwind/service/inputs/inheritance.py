"""What a partition's last owner left: its networks' state, and their places in each input."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from kafka import TopicPartition

from streamwind.engine.snapshot import StateError
from streamwind.service.inputs.positions import Checkpoints, keeper_of, restore_checkpoints
from streamwind.service.kafka.checkpoint import Checkpoint
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.offsets import Logs, Offsets
from streamwind.service.kafka.state_store import (
    StateStore,
    checkpoint_key,
    network_keys,
    status_key,
)
from streamwind.service.kafka.topics import Topics

ReadStores = Callable[[Mapping[int, int], Collection[str]], dict[int, StateStore]]


@dataclass
class Inheritance:
    stores: list[StateStore]
    """The partition's own, then those where added partitions may have left its networks."""
    checkpoints: Checkpoints = field(default_factory=dict)
    departed: set[str] = field(default_factory=set)
    """Networks that now live elsewhere. Their places are kept until their state has followed."""
    error: StateError | None = None


@dataclass
class StoredState:
    topics: Topics
    logs: Logs
    read: ReadStores
    homes: Mapping[str, int]
    first_offsets: Mapping[TopicPartition, int]
    """Where to start in each input that nobody has read. Ask before the state is read: a group's
    offset that is newer than that state would pass over records."""

    def inherit(self, ends: Mapping[int, int], count: int) -> dict[int, Inheritance]:
        """For each partition in `ends`, which says where its state ends. The topic has `count`."""
        keys = {key for name in self.homes for key in network_keys(name)}
        own = self.read(ends, keys | {*map(checkpoint_key, ends), *map(status_key, ends)})
        found = {number: Inheritance([store]) for number, store in own.items()}
        for number, each in found.items():
            each.departed = {
                n for n, at in self.homes.items() if at != number and _has(own[number], n)
            }
            try:
                each.checkpoints = self._checkpoints(own[number])
            except StateError as error:
                each.error = error
        absent = [name for name, at in self.homes.items() if at in own and not _has(own[at], name)]
        if absent or any(self.first_offsets.keys() - f.checkpoints.keys() for f in found.values()):
            self._complete(found, absent, count)
        return found

    def _complete(self, found: dict[int, Inheritance], absent: list[str], count: int) -> None:
        everywhere = self.logs.ends([TopicPartition(self.topics.state, n) for n in range(count)])
        keys = {key for name in absent for key in network_keys(name)}
        ends = {source.partition: end for source, end in everywhere.items()}
        stores = self.read(ends, keys | set(map(checkpoint_key, ends)))
        stored: dict[int, Checkpoints] = {number: {} for number in stores}
        for number, store in stores.items():
            with suppress(StateError):  # its owner reports that
                stored[number] = self._checkpoints(store)
        former = {name: n for name in absent for n, store in stores.items() if _has(store, name)}
        for number, each in found.items():
            each.stores += stores.values()
            names = [name for name, home in self.homes.items() if home == number]
            for source in self.first_offsets:
                keepers = stored[keeper_of(source, self.topics.observations)].get(source)
                first = self._first(source, keepers)
                moved = {
                    name: self._place(name, source, stored[former[name]].get(source, first))
                    for name in names
                    if name in former
                }
                # With no network that needs them, old records aren't read just to be passed over.
                default = keepers if keepers and len(moved) == len(names) else first
                own = each.checkpoints.get(source) or replace(default, behind={})
                each.checkpoints[source] = replace(own, behind=own.behind | moved)

    def _first(self, source: TopicPartition, keepers: Checkpoint | None) -> Checkpoint:
        offset = keepers.first_offset if keepers else self.first_offsets[source]
        return Checkpoint(offset, topic_id=keepers.topic_id if keepers else "", first_offset=offset)

    def _place(self, network: str, source: TopicPartition, former: Checkpoint) -> int:
        same_topic = former.topic_id in ("", self.logs.topic_ids[source.topic])
        return former.behind.get(network, former.offset) if same_topic else 0

    def _checkpoints(self, store: StateStore) -> Checkpoints:
        state = store.load(checkpoint_key(store.partition))
        own = TopicPartition(self.topics.observations, store.partition)
        return restore_checkpoints(state, own) if state else {}


def first_offsets(
    clients: Clients, admin: Any, logs: Logs, sources: Collection[TopicPartition]
) -> Offsets:
    """Where to start with no checkpoint: at the group's offset, or the earliest record."""
    group = clients.settings.group
    committed = clients.call(admin.list_group_offsets, group)[group]
    known = {s: committed[s].offset for s in sources if s in committed and committed[s].offset >= 0}
    earliest = logs.firsts([s for s in sources if s in logs.leaders and s not in known])
    return dict.fromkeys(sources, 0) | earliest | known


def _has(store: StateStore, network: str) -> bool:
    return any(key in store for key in network_keys(network))
