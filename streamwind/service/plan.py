"""What a service is to do."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from streamwind.engine.settings import EngineSettings
from streamwind.errors import InputError
from streamwind.network import HourReadings, Network
from streamwind.service.settings import ServiceSettings
from streamwind.service.topics import Topics

MAX_STATIONS = 500


@dataclass(frozen=True)
class Plan:
    networks: Mapping[str, Network]
    engine: EngineSettings
    service: ServiceSettings
    history: Callable[[Network], Iterable[HourReadings]] = lambda network: ()
    """The hours to learn from first, read only for a network that has had no reading."""

    def __post_init__(self) -> None:
        for name, network in self.networks.items():
            if len(network) > MAX_STATIONS:
                raise InputError(
                    f"network {name!r} has {len(network):,} stations and the limit is "
                    f"{MAX_STATIONS}; split it into several networks, which also spreads the work"
                )

    @property
    def topics(self) -> Topics:
        return Topics.under(self.service.kafka.topic_prefix)
