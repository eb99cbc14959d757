"""Sends records and a weather model's runs to the service, in the order they became known."""

import heapq
import logging
import math
import threading
import time
from collections.abc import Iterable, Iterator, Mapping

import pandas as pd
from kafka import errors

from streamwind.errors import InputError
from streamwind.hours import iso_second
from streamwind.network import Network, Run
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.topics import Topics
from streamwind.service.records import encoding
from streamwind.service.records.runs import encode_run
from streamwind.service.settings import KafkaSettings

FLUSH_EVERY = 20_000  # records, set by hand: the client's own buffer has no bound

Timed = tuple[int, str, bytes]
"""When a record became known, in seconds since 1970; its network; and its value."""

log = logging.getLogger(__name__)


def produce(
    table: pd.DataFrame,
    networks: Mapping[str, Network],
    settings: KafkaSettings,
    speedup: float | None = None,
    runs: Iterable[Run] = (),
) -> int:
    """Send the rows and runs of these networks' stations, and return how many there were.

    `speedup` is how many hours of wind pass in an hour; with none they go at full speed.
    """
    network_of = _network_of_each(map(str, table["station"].unique()), networks)
    guidance = (
        (run.available_time, name, encode_run(name, run))
        for run in runs
        for name, network in networks.items()
        if run.station in network.index
    )
    # At a tie the run comes first, so that the forecast of that moment can use it.
    known = heapq.merge(guidance, _records(table, network_of), key=lambda record: record[0])
    return send(_paced(known, speedup), settings)


def send(records: Iterable[tuple[str, bytes]], settings: KafkaSettings) -> int:
    """Send records, each keyed by its network's name, and return how many there were."""
    topics = Topics.under(settings.topic_prefix, settings.replication_factor)
    clients = Clients(settings, threading.Event())
    failures: list[Exception] = []
    sent = 0
    try:
        clients.call(topics.create, clients.admin(), topics.observations)
        producer = clients.producer()
        for sent, (network, value) in enumerate(records, 1):
            producer.send(topics.observations, value, network.encode()).add_errback(failures.append)
            if sent % FLUSH_EVERY == 0:
                clients.call(producer.flush)
            if failures:
                break
        clients.call(producer.flush)
    except errors.KafkaError as error:
        failures.append(error)
    finally:
        clients.close()
    if failures:
        advice = "it is safe to send the same again" if sent else "is the broker running?"
        raise InputError(
            f"cannot send to Kafka at {settings.bootstrap_servers}: {failures[0]}; {advice}"
        )
    return sent


def _network_of_each(stations: Iterable[str], networks: Mapping[str, Network]) -> dict[str, str]:
    network_of, unknown = {}, []
    for station in stations:
        match [name for name, network in networks.items() if station in network.index]:
            case []:
                unknown.append(station)
            case [name]:
                network_of[station] = name
            case several:
                listed = " and ".join(map(repr, several))
                raise InputError(
                    f"station {station!r} is in networks {listed}; choose with --network"
                )
    shown = ", ".join(map(repr, unknown[:10])) + ", ..." * (len(unknown) > 10)
    if not network_of:
        raise InputError(f"no configured network has any of the stations read ({shown})")
    if unknown:
        log.warning("not sent, as no configured network has these stations: %s", shown)
    return network_of


def _records(table: pd.DataFrame, network_of: Mapping[str, str]) -> Iterator[Timed]:
    columns = ["time", "station", "minutes", "speed", "direction", "gust", "power"]
    for time_, station, minutes, speed, *rest in table[columns].itertuples(index=False, name=None):
        if network := network_of.get(station):
            end = int(time_.timestamp())
            record = {"network": network, "station": station, "time": iso_second(end)}
            record |= {} if minutes == 60 else {"minutes": minutes}
            record["speed"] = None if math.isnan(speed) else speed
            record |= {k: v for k, v in zip(columns[4:], rest, strict=True) if not math.isnan(v)}
            yield end, network, encoding.encode(record)


def _paced(records: Iterable[Timed], speedup: float | None) -> Iterator[tuple[str, bytes]]:
    first, started = None, 0.0
    for known_at, network, value in records:
        if speedup and first is not None:
            time.sleep(max(0.0, started + (known_at - first) / speedup - time.monotonic()))
        yield network, value
        if first is None:
            first, started = known_at, time.monotonic()
