"""Decodes each fetched record once, and finds the partition whose transaction deals with it."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from streamwind.network import Run
from streamwind.network.runs import known_at
from streamwind.service.inputs.decoders import Decoders
from streamwind.service.inputs.positions import keeper_of
from streamwind.service.inputs.queue import Entry, Queue
from streamwind.service.records.decoding import BadRecord


class Sorter:
    def __init__(
        self,
        observations: str,
        decoders: Decoders,
        homes: Mapping[str, int],
        wanted: Callable[[int, str], bool],
    ) -> None:
        """`wanted` tells if this worker runs a partition and, where one is named, that network."""
        self._observations, self._decoders = observations, decoders
        self._homes, self._wanted = homes, wanted
        self._by_key = {name.encode(): home for name, home in homes.items()}

    def sort(self, record: Any, queue: Queue, fetched_at: float) -> Entry:
        """Raises `RegistryUnavailable` for a record that cannot be read yet."""
        keeper = keeper_of(queue.source, self._observations)
        # Keyed by a network of its own partition, it is no other worker's to decode.
        keyed = record.topic == self._observations and self._by_key.get(record.key) == keeper
        entry = Entry(record, fetched_at, home=keeper)
        if record.value is None or (keyed and not self._wanted(keeper, "")):
            decoded = None
        else:
            try:
                decoded = self._decoders.decode(record, time.time())
            except BadRecord as fault:
                entry.content = fault
                return entry
        if keyed or decoded:
            queue.keyed_by_network = keyed and queue.keyed_by_network is not False
        if decoded:
            entry.network, content = decoded
            entry.home = keeper if keyed else self._homes[entry.network]
            queue.passed = known_at(content) - isinstance(content, Run)
            if entry.home != self._homes[entry.network] or self._wanted(entry.home, entry.network):
                entry.content = content
        return entry
