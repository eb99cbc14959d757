"""What drills and tests do around a service: configure it, feed it, and read what it commits."""

import json
import math
import os
import secrets
import subprocess
import sys
import time
import urllib.request
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import orjson
import pandas as pd
from kafka import (
    IsolationLevel,
    KafkaAdminClient,
    KafkaConsumer,
    KafkaProducer,
    OffsetSpec,
    TopicPartition,
)
from kafka.errors import KafkaConnectionError, NodeNotReadyError, TopicAlreadyExistsError
from prometheus_client.parser import text_string_to_metric_families

from simulators.broker import free_port
from streamwind.datasets.storm import simulate
from streamwind.datasets.turbines import with_turbines
from streamwind.datasets.weather_model import simulate_runs
from streamwind.hours import iso, iso_minute, iso_second
from streamwind.network import HourReadings, Network

T = TypeVar("T")
Record = dict[str, Any]


def wait_for(condition: Callable[[], T], what: str, seconds: float = 120, pause: float = 0.05) -> T:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds:.0f} s for {what}")
        time.sleep(pause)
    return result


def observations(network: Network, hours: Iterable[HourReadings]) -> Iterator[Record]:
    """A record for each speed, in time order."""
    for readings in hours:
        common = {"network": network.name, "time": iso(readings.hour)}
        columns = {"speed": readings.speed, "direction": readings.direction, "gust": readings.gust}
        for column, station in enumerate(network.ids):
            wind = {k: float(v[column]) for k, v in columns.items() if not math.isnan(v[column])}
            if "speed" in wind:
                yield {**common, "station": station, **wind}


def total(exposition: str, name: str, **labels: str) -> float:
    """The sum of a metric's series that have these labels."""
    lines = "".join(line for line in exposition.splitlines(True) if line.startswith(name))
    samples = [s for family in text_string_to_metric_families(lines) for s in family.samples]
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def cpu_seconds(process: subprocess.Popen[bytes]) -> float:
    user, system = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


class Topics:
    """A fresh set of topics on a broker, as a producer and a `read_committed` reader see them."""

    def __init__(
        self, address: str, partitions: int = 1, prefix: str | None = None, **link: Any
    ) -> None:
        self.address, self.prefix = address, prefix or f"wind-{secrets.token_hex(4)}"
        self._link = {"bootstrap_servers": address, "reconnect_backoff_max_ms": 500, **link}
        self.admin = KafkaAdminClient(**self._link)
        self.create("observations", partitions)
        self.producer = KafkaProducer(**self._link, linger_ms=5, retry_backoff_ms=25)
        self._readers: dict[str, tuple[Any, list[Any]]] = {}
        self._counting: Any = None
        self.forecasts: Counter[bytes] = Counter()
        """How often `await_forecasts` has seen each network, station, model and hour."""
        self.forecast_bytes = 0

    def __enter__(self) -> "Topics":
        return self

    def __exit__(self, *_: object) -> None:
        readers = [consumer for consumer, _ in self._readers.values()]
        for client in filter(None, [self.admin, self.producer, self._counting, *readers]):
            client.close()

    def name(self, kind: str) -> str:
        return f"{self.prefix}.{kind}"

    def create(self, kind: str, partitions: int) -> None:
        """With a replica on each broker."""
        brokers = len(self.address.split(","))
        topic = {"num_partitions": partitions, "replication_factor": brokers}
        topic["configs"] = {"min.insync.replicas": str(brokers // 2 + 1)}
        with suppress(TopicAlreadyExistsError):  # a service was waiting for the broker
            self.admin.create_topics({self.name(kind): topic})
        self.admin.wait_for_topics([self.name(kind)], timeout_ms=120_000)

    def send(self, records: Iterable[Record | bytes], partition: int | None = None) -> None:
        """Observations, keyed by network where a record names one."""
        keyed = ((r.get("network") if isinstance(r, dict) else None, r) for r in records)
        self.send_keyed("observations", keyed, partition)

    def send_keyed(
        self,
        kind: str,
        records: Iterable[tuple[str | None, Record | bytes]],
        partition: int | None = None,
    ) -> None:
        sent = []
        for key, record in records:
            value = orjson.dumps(record) if isinstance(record, dict) else record
            sent.append(
                self.producer.send(
                    self.name(kind), value, key and key.encode(), partition=partition
                )
            )
        self.producer.flush()
        for future in sent:
            future.get()

    def follow(self, kind: str, isolation: str = "read_committed") -> Any:
        """A consumer of all that is committed to one of the service's topics."""
        self.admin.wait_for_topics([self.name(kind)], timeout_ms=120_000)
        consumer = KafkaConsumer(
            **self._link,
            isolation_level=isolation,
            auto_offset_reset="earliest",
            enable_auto_commit=False,
            fetch_max_wait_ms=50,
        )
        consumer.assign(self._partitions(kind))
        return consumer

    def raw(self, kind: str) -> list[Any]:
        """Every record committed so far. It waits for the transactions that are open to end."""
        if kind in self._readers and self._readers[kind][0].assignment() != self._partitions(kind):
            self._readers.pop(kind)[0].close()
        if kind not in self._readers:
            self._readers[kind] = self.follow(kind), []
        consumer, records = self._readers[kind]
        records += self._drain(consumer)
        return list(records)

    def read(self, kind: str) -> list[Record]:
        return [orjson.loads(record.value) for record in self.raw(kind)]

    def changes(self) -> list[Record]:
        """The alerts that changed a level, as replay would write them."""
        return [a | {"backfill": False} for a in self.read("alerts") if a["level"] != a["previous"]]

    def await_forecasts(self, count: int) -> None:
        """Count forecasts, and keep none, until so many have been committed in all."""

        def more() -> list[Any]:
            return [record for batch in self._counting.poll(200).values() for record in batch]

        self._counting = self._counting or self.follow("forecasts")
        while self.forecasts.total() < count:
            records = wait_for(more, "a forecast", 300, pause=0)
            self.forecasts.update(r.value[: r.value.index(b'"status"')] for r in records)
            self.forecast_bytes += sum(len(record.value) for record in records)

    def in_transaction(self) -> bool:
        """Whether some forecasts have been sent and not yet committed."""
        latest = dict.fromkeys(self._partitions("forecasts"), OffsetSpec.LATEST)
        sent = self.admin.list_partition_offsets(latest)
        stable = self.admin.list_partition_offsets(latest, IsolationLevel.READ_COMMITTED)
        return any(stable[partition].offset < sent[partition].offset for partition in latest)

    def aborted(self, kind: str) -> int:
        """How many records were sent and never committed."""
        with self.follow(kind, "read_uncommitted") as consumer:
            return len(self._drain(consumer)) - len(self.raw(kind))

    def committed(self) -> int:
        """The sum of the group's offsets."""
        offsets = self.admin.list_group_offsets(self.prefix)[self.prefix]
        return sum(committed.offset for committed in offsets.values())

    def _drain(self, consumer: Any) -> list[Any]:
        latest = dict.fromkeys(consumer.assignment(), OffsetSpec.LATEST)
        ends, deadline = self.admin.list_partition_offsets(latest), time.monotonic() + 300
        records = []
        while any(consumer.position(partition) < end.offset for partition, end in ends.items()):
            records += [record for batch in consumer.poll(20).values() for record in batch]
            if time.monotonic() > deadline:
                raise TimeoutError(f"a transaction has stayed open on {list(ends)}")
        return records

    def _partitions(self, kind: str) -> set[TopicPartition]:
        def described() -> int:  # one broker may know of a new topic before another
            try:
                return len(self.admin.describe_topics([self.name(kind)])[0]["partitions"])
            except (NodeNotReadyError, KafkaConnectionError):  # reconnecting after a restart
                return 0

        count = wait_for(described, self.name(kind))
        return {TopicPartition(self.name(kind), number) for number in range(count)}


def write_config(folder: Path, topics: Topics, networks: Iterable[Network], **keys: Any) -> Path:
    """A configuration and its stations files. Dead workers are given up quickly."""
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items()]
    for network in networks:
        table = pd.DataFrame(map(vars, network.stations)).rename(columns={"id": "station"})
        table.dropna(axis=1, how="all").to_csv(folder / f"{network.name}.csv", index=False)
        lines += [f"[networks.{network.name}]", f'stations = "{network.name}.csv"']
    lines += ["[kafka]", f'bootstrap_servers = "{topics.address}"']
    lines += [f'topic_prefix = "{topics.prefix}"', "[kafka.client]", "session_timeout_ms = 3000"]
    (folder / "streamwind.toml").write_text("\n".join([*lines, ""]))
    return folder / "streamwind.toml"


class Worker:
    """`streamwind serve` in a process of its own, which logs to a file beside its configuration."""

    def __init__(self, config: Path, environment: Mapping[str, str] | None = None) -> None:
        self.port = free_port()
        self.log = config.with_name(f"worker-{self.port}.log")
        listen = {"STREAMWIND_METRICS__LISTEN": f"127.0.0.1:{self.port}"}
        with self.log.open("wb") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "streamwind", "serve", "--config", str(config)],
                stdout=output,
                stderr=output,
                env={**os.environ, **listen, **(environment or {})},
            )

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def get(self, path: str) -> str:
        """A page's text, or nothing if it isn't served."""
        if self.process.poll() is not None:
            raise RuntimeError(f"the worker has exited:\n{self.log.read_text()[-3000:]}")
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(f"http://127.0.0.1:{self.port}{path}", timeout=30) as page:
                return page.read().decode()
        except OSError:
            return ""

    def metric(self, name: str, **labels: str) -> float:
        return total(self.get("/metrics"), name, **labels)

    def megabytes(self, peak: bool = False) -> float:
        """Resident memory."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition("VmHWM:" if peak else "VmRSS:")[2].split()[0]) * 1024 / 1e6

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


def write_simulated(folder: Path, network: Network, hours: int, skip: int = 0) -> tuple[Path, Path]:
    """Files of records and of runs for simulated hours, less the first `skip` of them."""
    wind = with_turbines(network, islice(simulate(network, hours), skip, None))
    records = [(iso_minute(r.end), network.ids[r.station], r.minutes, *r.values) for r in wind]
    steps = [
        (
            iso_second(run.run_time),
            iso_second(run.available_time),
            iso_second(time),
            run.station,
            speed,
        )
        for run in simulate_runs(network, hours)
        for time, speed in zip(run.times, run.speed, strict=True)
    ]
    columns = ["time", "station", "minutes", "speed", "direction", "gust", "power"]
    pd.DataFrame(records, columns=columns).to_csv(folder / "records.csv", index=False)
    columns = ["run_time", "available_time", "time", "station", "speed"]
    pd.DataFrame(steps, columns=columns).to_csv(folder / "runs.csv", index=False)
    return folder / "records.csv", folder / "runs.csv"
