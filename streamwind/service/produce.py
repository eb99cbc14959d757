"""Sends a table of records to the service, in time order."""

import logging
import math
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd
from kafka import errors

from streamwind.errors import InputError
from streamwind.hours import iso_minute
from streamwind.network import Network
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.topics import Topics
from streamwind.service.records import encoding
from streamwind.service.settings import KafkaSettings

FLUSH_EVERY = 20_000  # records, set by hand: the client's own buffer has no bound

log = logging.getLogger(__name__)


def produce(
    table: pd.DataFrame,
    networks: Mapping[str, Network],
    settings: KafkaSettings,
    speedup: float | None = None,
) -> int:
    """Send the rows of these networks' stations, and return how many there were.

    `speedup` is how many hours of wind pass in an hour; with none they go at full speed.
    """
    network_of = _network_of_each(map(str, table["station"].unique()), networks)
    records = _paced(_records(table, network_of), speedup)
    return send(((record["network"], encoding.encode(record)) for record in records), settings)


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


def _records(
    table: pd.DataFrame, network_of: Mapping[str, str]
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each with its end, in minutes since 1970."""
    columns = ["time", "station", "minutes", "speed", "direction", "gust", "power"]
    for time_, station, minutes, speed, *rest in table[columns].itertuples(index=False, name=None):
        if station in network_of:
            end = int(time_.timestamp()) // 60
            record = {"network": network_of[station], "station": station, "time": iso_minute(end)}
            known = {k: v for k, v in zip(columns[4:], rest, strict=True) if not math.isnan(v)}
            length = {} if minutes == 60 else {"minutes": minutes}
            yield end, {**record, **length, "speed": None if math.isnan(speed) else speed, **known}


def _paced(
    records: Iterable[tuple[int, dict[str, Any]]], speedup: float | None
) -> Iterator[dict[str, Any]]:
    first_end, started = None, 0.0
    for end, record in records:
        if speedup and first_end is not None:
            time.sleep(max(0.0, started + (end - first_end) * 60 / speedup - time.monotonic()))
        yield record
        if first_end is None:
            first_end, started = end, time.monotonic()
