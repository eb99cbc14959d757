"""Each input topic's newest records as a worker would read them, and the stations in none."""

import time
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from kafka import errors

from streamwind.network.readings import Reading
from streamwind.service.check.findings import Finding, Level, Section, count, some_of
from streamwind.service.inputs.decoders import Decoders
from streamwind.service.job import Job
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.offsets import Logs, records_between
from streamwind.service.records.decoding import BadRecord
from streamwind.service.settings import SourceSettings
from streamwind.service.sources.registry import TIMEOUT_SECONDS

# Of each partition: over an hour of one-minute records from each station. Both are set by hand.
RECORDS_PER_STATION, FEWEST_RECORDS = 100, 5000
SHOWN = 3
OLD_AFTER_HOURS = 3  # when a quiet network's stations go to `no_data`

Heard = set[tuple[str, int]]
"""Each network and station that has a speed in some input."""


@dataclass(frozen=True)
class InputTopic:
    name: str
    source: SourceSettings | None = None


def input_topics(job: Job) -> list[InputTopic]:
    """A topic listed here has its right to read, its records and its stations checked."""
    sources = [InputTopic(source.topic, source) for source in job.service.sources.values()]
    return [InputTopic(job.topics.observations), *sources]


def newest(job: Job, clients: Clients, admin: Any, topic: InputTopic, heard: Heard) -> Section:
    try:
        logs = Logs(clients, admin, [topic.name])
    except errors.UnknownTopicOrPartitionError:
        level = Level.WARNING if topic.name in job.topics.names else Level.FAULT
        yield Finding(level, "the topic does not exist yet")
        return
    firsts, ends = logs.firsts(logs.leaders), logs.stable_ends(logs.leaders)
    if held := sum(logs.ends(logs.leaders).values()) - sum(ends.values()):
        yield Finding(Level.WARNING, f"a transaction is open, in front of {count(held, 'record')}")
    depth = max(FEWEST_RECORDS, RECORDS_PER_STATION * sum(map(len, job.networks.values())))
    spans = {source: range(max(firsts[source], end - depth), end) for source, end in ends.items()}
    sample = _Sample(job, topic, heard)
    for record in records_between(clients, spans):
        sample.add(record)
    yield from sample.findings()


def stations(job: Job, heard: Heard) -> Section:
    for name, network in job.networks.items():
        if silent := [s for column, s in enumerate(network.ids) if (name, column) not in heard]:
            message = f"{name}: no speed among those records from {some_of(silent)}"
            yield Finding(Level.WARNING, message)
        else:
            yield Finding(Level.OK, f"{name}: every station has a speed among those records")


class _Sample:
    def __init__(self, job: Job, topic: InputTopic, heard: Heard) -> None:
        self._job, self._topic, self._heard, self._now = job, topic, heard, time.time()
        self._decoders = Decoders(job, patience=2 * TIMEOUT_SECONDS)
        self._read = self._impossible = self._left_out = 0
        self._latest: dict[tuple[str, int], Reading] = {}
        self._refused: dict[str, int] = defaultdict(int)
        self._examples: dict[str, str] = {}
        self._run_of_refusals: dict[int, int] = defaultdict(int)
        """In each partition, since its last good record."""

    def add(self, record: Any) -> None:
        if record.value is None:
            return
        try:
            decoded = self._decoders.decode(record, self._now)
        except BadRecord as fault:
            self._refused[fault.reason] += 1
            self._run_of_refusals[record.partition] += 1
            place = f"partition {record.partition}, offset {record.offset}"
            self._examples[fault.reason] = f"{place}: {fault}"
            return
        if decoded is None:
            self._left_out += 1
            return
        network, content = decoded
        self._read += 1
        self._run_of_refusals[record.partition] = 0
        if isinstance(content, Reading):
            self._impossible += content.impossible
            if content.wind[0] is not None:
                self._heard.add(station := (network, content.station))
                if content.end >= self._latest.get(station, content).end:
                    self._latest[station] = content

    def findings(self) -> Section:
        refused = sum(self._refused.values())
        if self._left_out:
            level = Level.OK if self._read + refused else Level.FAULT
            yield Finding(level, f"`where` leaves out {count(self._left_out, 'record')}")
        if not (total := self._read + refused):
            # With sources, the observations may well carry nothing.
            needed = self._topic.source or not self._job.service.sources
            yield Finding(Level.WARNING if needed else Level.OK, "it has no records yet")
            return
        # A stray bad record is routine. Most of them, or a whole round of stations, is a bad feed.
        stations = sum(map(len, self._job.networks.values()))
        broken = refused > self._read or max(self._run_of_refusals.values()) > stations
        summary = f"{self._read:,} of the newest {count(total, 'record')} would be read"
        yield Finding(Level.FAULT if broken else Level.OK, summary)
        for reason, number in self._refused.items():
            message = f"{count(number, 'dead letter')} for {reason}, as at {self._examples[reason]}"
            yield Finding(Level.WARNING, message)
        paths = self._topic.source.paths if self._topic.source and self._read else {}
        for field in sorted(paths.keys() - self._decoders.found(self._topic.name)):
            yield Finding(Level.WARNING, f"{field}: no record has anything at {paths[field]}")
        if self._impossible:
            message = f"{count(self._impossible, 'speed')} cannot be wind, and would be missing"
            yield Finding(Level.WARNING, message)
        latest = sorted(self._latest.items(), key=lambda item: -item[1].end)
        for (network, station), reading in latest[:SHOWN]:
            yield Finding(Level.OK, _shown(self._job.networks[network].ids[station], reading))
        if latest and (age := self._now / 3600 - latest[0][1].end / 60) > OLD_AFTER_HOURS:
            yield Finding(Level.WARNING, f"the newest wind is {age:,.0f} hours old")


def _shown(station: str, reading: Reading) -> str:
    forms = ("{:.1f} m/s", "from {:.0f}°", "gust {:.1f} m/s", "{:,.0f} kW")
    values = [f.format(v) for f, v in zip(forms, reading.values, strict=True) if v is not None]
    end = datetime.fromtimestamp(60 * reading.end, UTC)
    span = f"{count(reading.minutes, 'minute')} to {end:%Y-%m-%d %H:%M} UTC"
    return f"{station!r}, {span}: {', '.join(values)}"
