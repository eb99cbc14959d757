"""What a service is given to run: its networks, its settings and their history."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from streamwind.engine.settings import EngineSettings
from streamwind.errors import InputError
from streamwind.network import Network, Run
from streamwind.network.readings import Reading
from streamwind.service.kafka.topics import Topics
from streamwind.service.records.encoding import largest_forecast_bytes
from streamwind.service.settings import ServiceSettings

MAX_STATIONS = 500  # set by hand: one network is one worker's load, and can't be shared out
LARGEST_RECORD_BYTES = 1 << 20  # the default of both the broker and the client


@dataclass(frozen=True)
class Job:
    networks: Mapping[str, Network]
    engine: EngineSettings
    service: ServiceSettings
    history: Callable[[Network], Iterable[Reading | Run]] = lambda network: ()
    """The records and runs to learn from first, for a network that has had no reading. Empty if it
    has no history; otherwise lazy, since only iterating is done off the worker's loop."""
    processes: int | None = None
    """The most that may learn a history; None for enough to use every core."""

    def __post_init__(self) -> None:
        limit = self.service.kafka.client.get("max_request_size", LARGEST_RECORD_BYTES)
        if (size := largest_forecast_bytes(self.engine)) > limit:
            raise InputError(
                f"a forecast record could take {size:,} bytes, and Kafka's limit is {limit:,}; "
                "lower samples, sample_hours or the number of quantiles"
            )
        for name, source in self.service.sources.items():
            if source.network not in (None, *self.networks):
                known = ", ".join(self.networks)
                raise InputError(f"sources.{name}.network: {source.network!r} is not among {known}")
            if source.topic in (*self.topics.names, self.topics.status):
                raise InputError(f"sources.{name}.topic: {source.topic} is the service's own")
        for name, network in self.networks.items():
            if len(network) > MAX_STATIONS:
                raise InputError(
                    f"network {name!r} has {len(network):,} stations and the limit is "
                    f"{MAX_STATIONS}; split it into several networks, which also spreads the work"
                )

    @property
    def source_topics(self) -> list[str]:
        return [source.topic for source in self.service.sources.values()]

    @property
    def topics(self) -> Topics:
        kafka = self.service.kafka
        return Topics.under(kafka.topic_prefix, kafka.replication_factor)
