"""Decodes each fetched record once, and finds the partition whose transaction deals with it."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from kafka import TopicPartition

from streamwind.network import Run
from streamwind.network.readings import Reading
from streamwind.network.runs import known_at
from streamwind.service.inputs.positions import keeper_of
from streamwind.service.inputs.queue import Entry, Queue
from streamwind.service.job import Job
from streamwind.service.records.decoding import BadRecord, Decoder
from streamwind.service.records.runs import decode_record
from streamwind.service.sources.mapping import SourceDecoder
from streamwind.service.sources.registry import SchemaRegistry

Decode = Callable[[Any, float], tuple[str, Reading | Run] | None]


class Sorter:
    def __init__(self, job: Job) -> None:
        self._observations = job.topics.observations
        self._decoder = Decoder(job.networks.values())
        self.sources = {source.topic: source for source in job.service.sources.values()}
        urls = {source.schema_registry for source in self.sources.values()}
        self._registries = {url: SchemaRegistry(url) for url in filter(None, urls)}
        self._decoders: dict[TopicPartition, Decode] = {}
        self._homes: Mapping[str, int] = {}
        self._by_key: Mapping[bytes, int] = {}
        self._wanted: Callable[[int, str], bool] = lambda home, network: False

    def restart(self, homes: Mapping[str, int], wanted: Callable[[int, str], bool]) -> None:
        """`wanted` tells if this worker runs a partition and, where one is named, that network."""
        self._homes, self._wanted = homes, wanted
        self._by_key = {name.encode(): home for name, home in homes.items()}
        self._decoders.clear()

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
                decoded = self._decoder_of(queue.source)(record, time.time())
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

    def _decoder_of(self, source: TopicPartition) -> Decode:
        if source.topic == self._observations:
            return self._observation
        if source not in self._decoders:
            settings = self.sources[source.topic]
            registry = self._registries.get(settings.schema_registry or "")
            self._decoders[source] = SourceDecoder(settings, self._decoder, registry).decode
        return self._decoders[source]

    def _observation(self, record: Any, now: float) -> tuple[str, Reading | Run]:
        return decode_record(self._decoder, record.value, record.key, now)
