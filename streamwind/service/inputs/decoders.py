"""One way to decode a record of any input topic."""

from typing import Any

from streamwind.network import Run
from streamwind.network.readings import Reading
from streamwind.service.job import Job
from streamwind.service.records.decoding import Decoder
from streamwind.service.records.runs import decode_record
from streamwind.service.sources.mapping import SourceDecoder
from streamwind.service.sources.registry import PATIENCE_SECONDS, SchemaRegistry


class Decoders:
    def __init__(self, job: Job, patience: float = PATIENCE_SECONDS) -> None:
        """`patience` is for how long a schema is waited for, the first time that it is needed."""
        self._decoder = Decoder(job.networks.values())
        self.sources = {source.topic: source for source in job.service.sources.values()}
        urls = {source.schema_registry for source in self.sources.values()}
        self._registries = {url: SchemaRegistry(url, patience) for url in filter(None, urls)}
        self._partitions: dict[tuple[str, int], SourceDecoder] = {}

    def decode(self, record: Any, now: float) -> tuple[str, Reading | Run] | None:
        """The network's name and the content, or None for a record that its source leaves out.

        Raises `BadRecord`, or `RegistryUnavailable` for a record that cannot be read yet.
        """
        if (source := self.sources.get(record.topic)) is None:
            return decode_record(self._decoder, record.value, record.key, now)
        if (place := (record.topic, record.partition)) not in self._partitions:
            registry = self._registries.get(source.schema_registry or "")
            self._partitions[place] = SourceDecoder(source, self._decoder, registry)
        return self._partitions[place].decode(record, now)

    def restart(self, topic: str, partition: int) -> None:
        """The partition's next record will not follow its last."""
        self._partitions.pop((topic, partition), None)

    def found(self, topic: str) -> set[str]:
        """The fields for which a source's paths have led to something."""
        return {
            f for (t, _), decoder in self._partitions.items() if t == topic for f in decoder.found
        }
