"""The commands that talk to Kafka: `serve` and `produce`."""

import logging
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from streamwind.cli.reading import ObservationPaths, read_and_report, reads_observations
from streamwind.errors import InputError

if TYPE_CHECKING:
    from streamwind.readers import ReadOptions

ConfigFile = Annotated[
    Path, typer.Option(metavar="FILE", help="A TOML file, with the networks and Kafka's address.")
]


def serve(config: ConfigFile) -> None:
    """Forecast live wind from Kafka; publish alerts and metrics."""
    from streamwind.config import load_config
    from streamwind.network import Network
    from streamwind.network.readings import Reading
    from streamwind.readers import read_observations, readings_of
    from streamwind.service import logs
    from streamwind.service import serve as service
    from streamwind.service.job import Job

    settings = load_config(config)

    def history(network: Network) -> Iterable[Reading]:
        paths = settings.networks[network.name].history
        return read_history(network, paths) if paths else ()

    def read_history(network: Network, paths: tuple[Path, ...]) -> Iterable[Reading]:
        observations = read_observations(paths)
        for report in observations.reports:
            logs.info("history_read", "\n".join(report.lines()), network=network.name)
        if not observations.records["station"].isin(network.ids).any():
            raise InputError(f"history: {paths[0]} has none of the network's stations")
        yield from readings_of(observations.records, network)

    service.serve(Job(settings.load_networks(), settings, settings, history))


@reads_observations
def produce(
    paths: ObservationPaths,
    config: ConfigFile,
    options: "ReadOptions",
    network: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Needed only where a station is in several networks."),
    ] = None,
    speedup: Annotated[
        float | None,
        typer.Option(metavar="N", help="Send N hours in an hour.  [default: full speed]"),
    ] = None,
) -> None:
    """Send files of observations to the service, record by record."""
    from streamwind.config import load_config
    from streamwind.service import produce as producer

    if speedup is not None and not 0.001 <= speedup < math.inf:
        raise InputError(f"--speedup must be a positive number, at least 0.001, not {speedup:g}")
    settings = load_config(config)
    networks = settings.load_networks()
    if network is not None:
        if network not in networks:
            raise InputError(f"--network: {config} has no {network!r}, only {', '.join(networks)}")
        networks = {network: networks[network]}
    table = read_and_report(paths, options).records
    logging.getLogger("kafka").setLevel(logging.CRITICAL)  # it would report every retry
    sent = producer.produce(table, networks, settings.kafka, speedup)
    topic = f"{settings.kafka.topic_prefix}.observations"
    print(f"Sent {sent:,} record{'s' * (sent != 1)} to {topic}", file=sys.stderr)
