"""The wind that the drill sends. Another feed needs only the members of `Feed`."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from simulators.rig import Topics, observations, write_config
from streamwind.datasets.storm import simulate
from streamwind.datasets.towers import TOWERS
from streamwind.network import Network

# Two live on each of the two partitions.
NAMES = ("north", "east", "south", "west")
NETWORKS = [Network(name, TOWERS[4 * i : 4 * i + 4]) for i, name in enumerate(NAMES)]
FIRST_HOUR = 126  # of the simulation, so that a storm comes early


class Feed(Protocol):
    """One run's input. Two that are made from the same seed send the same records."""

    networks: Sequence[Network]

    def __init__(self, topics: Topics, seed: int) -> None:
        """Create any topic of its own here, with a replica on each broker."""

    def configure(self, folder: Path, models: list[str]) -> Path:
        """Write the workers' configuration."""

    def send_hour(self) -> None:
        """Send the next hour's records, and return once the brokers have them."""

    def hours_closed(self) -> int:
        """How many hours of each network the records so far let the service forecast."""

    def dead_letters(self) -> int:
        """How many of the records so far the service must refuse."""


class HourlyFeed:
    """Hourly means on the observations topic, keyed by network, and a corrupt record an hour."""

    networks = NETWORKS

    def __init__(self, topics: Topics, seed: int) -> None:
        winds = [simulate(network, 10**6, seed + i) for i, network in enumerate(NETWORKS)]
        self._topics, self._sent = topics, 0
        self._hours = itertools.islice(zip(*winds, strict=True), FIRST_HOUR, None)

    def configure(self, folder: Path, models: list[str]) -> Path:
        return write_config(folder, self._topics, NETWORKS, models=models, samples=20)

    def send_hour(self) -> None:
        hours = zip(NETWORKS, next(self._hours), strict=True)
        records = [record for network, hour in hours for record in observations(network, [hour])]
        self._topics.send([*records, f"corrupt record {self._sent}".encode()])
        self._sent += 1

    def hours_closed(self) -> int:
        return self._sent

    def dead_letters(self) -> int:
        return self._sent
