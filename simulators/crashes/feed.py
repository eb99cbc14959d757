"""The wind that the drill sends. Another feed needs only the members of `Feed`."""

import itertools
import json
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from simulators.rig import Topics, observations, write_config
from streamwind.datasets.storm import simulate
from streamwind.datasets.towers import TOWERS
from streamwind.datasets.turbines import with_turbines
from streamwind.datasets.weather_model import simulate_runs
from streamwind.network import Network
from streamwind.network.readings import INTERVAL, PER_HOUR, Reading
from streamwind.service.records.runs import encode_run

# Two live on each of the two partitions.
NAMES = ("north", "east", "south", "west")
NETWORKS = [Network(name, TOWERS[4 * i : 4 * i + 4]) for i, name in enumerate(NAMES)]
FIRST_HOUR = 126  # of the simulation, so that a storm comes early
MOST_HOURS = 1000  # for which the weather model is run: enough for 499 faults
SOURCE_PARTITIONS = 3
FARMS = [
    Network(n.name, [replace(s, farm=n.name, rated_power=3000.0) for s in n.stations])
    for n in NETWORKS
]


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


class ScadaFeed:
    """Ten-minute records in Telegraf's form on a topic of their own, keyed by station.

    A weather model's runs go to the observations topic, and a corrupt record an hour to each.
    """

    networks = FARMS

    def __init__(self, topics: Topics, seed: int) -> None:
        self._topics, self._sent = topics, 0
        topics.create("scada", SOURCE_PARTITIONS)
        self._records, self._runs = {}, {}
        for own_seed, farm in enumerate(FARMS, seed):
            hours = list(simulate(farm, FIRST_HOUR + MOST_HOURS, own_seed))[FIRST_HOUR:]
            self._records[farm.name] = with_turbines(farm, hours, own_seed)
            runs = simulate_runs(farm, FIRST_HOUR + MOST_HOURS, own_seed)
            recent = 3600 * (hours[0].hour - 12)
            self._runs[farm.name] = deque(run for run in runs if run.available_time > recent)

    def configure(self, folder: Path, models: list[str]) -> Path:
        source = {"topic": self._topics.name("scada"), "station": "tags.turbine"}
        source |= {field: f"fields.{field}" for field in ("speed", "direction", "gust", "power")}
        source |= {"time": "timestamp", "minutes": INTERVAL, "stamp": "start"}
        keys = {f"sources.scada.{key}": value for key, value in source.items()}
        return write_config(folder, self._topics, FARMS, models=models, samples=20, **keys)

    def send_hour(self) -> None:
        """Each interval is acknowledged before the next is sent, as ten minutes would see to."""
        for _ in range(PER_HOUR):
            readings = [(farm, next(self._records[farm.name])) for farm in FARMS for _ in farm.ids]
            self._send_runs(until=60 * readings[0][1].end)
            self._topics.send_keyed("scada", [_telegraf(*each) for each in readings])
        corrupt = f"corrupt record {self._sent}".encode()
        self._topics.send([corrupt])
        self._topics.send_keyed("scada", [(None, corrupt)])
        self._sent += 1

    def hours_closed(self) -> int:
        return self._sent

    def dead_letters(self) -> int:
        return 2 * self._sent

    def _send_runs(self, until: int) -> None:
        due = []
        for name, runs in self._runs.items():
            while runs and runs[0].available_time <= until:
                due.append((name, encode_run(name, runs.popleft())))
        self._topics.send_keyed("observations", due)


def _telegraf(farm: Network, reading: Reading) -> tuple[str, bytes]:
    station, start = farm.ids[reading.station], 60 * (reading.end - reading.minutes)
    fields = dict(zip(("speed", "direction", "gust", "power"), reading.values, strict=True))
    record = {"name": "wind", "tags": {"turbine": station}, "fields": fields, "timestamp": start}
    return station, json.dumps(record).encode()
