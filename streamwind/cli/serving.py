"""The commands that talk to Kafka: `serve` and `produce`."""

import logging
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from streamwind.cli.guidance import GuidanceDelay, GuidanceFiles, runs_at
from streamwind.cli.reading import ObservationPaths, read_and_report, reads_observations
from streamwind.cli.replaying import Jobs
from streamwind.errors import InputError

if TYPE_CHECKING:
    from streamwind.config import NetworkFiles
    from streamwind.network import Network, Run
    from streamwind.network.readings import Reading
    from streamwind.readers import ReadOptions
    from streamwind.service.job import Job

ConfigFile = Annotated[
    Path, typer.Option(metavar="FILE", help="A TOML file, with the networks and Kafka's address.")
]


def serve(config: ConfigFile, jobs: Jobs = None) -> None:
    """Forecast live wind from Kafka; publish alerts and metrics."""
    from streamwind.service import serve as service

    service.serve(load_job(config, jobs))


def load_job(config: Path, jobs: int | None = None) -> "Job":
    from streamwind.config import load_config
    from streamwind.service.job import Job

    settings = load_config(config)

    def history(network: "Network") -> "Iterable[Reading | Run]":
        files = settings.networks[network.name]
        return _read_history(network, files) if files.history else ()

    return Job(settings.load_networks(), settings, settings, history, jobs)


def _read_history(network: "Network", files: "NetworkFiles") -> "Iterable[Reading | Run]":
    from streamwind.network.runs import in_order_known
    from streamwind.readers import read_guidance, read_observations, readings_of, runs_of
    from streamwind.service import logs

    observations = read_observations(files.history)
    if not observations.records["station"].isin(network.ids).any():
        raise InputError(f"history: {files.history[0]} has none of the network's stations")
    reports = [*observations.reports]
    runs: Iterable[Run] = ()
    if files.guidance_history:
        try:
            guidance = read_guidance(files.guidance_history, network.stations)
        except InputError as error:
            remedy = "`streamwind convert --guidance` takes the options, and writes a clean file"
            raise InputError(f"guidance_history: {error}. {remedy}") from None
        reports, runs = [*reports, *guidance.reports], runs_of(guidance.table)
    for report in reports:
        logs.info("history_read", "\n".join(report.lines()), network=network.name)
    yield from in_order_known(readings_of(observations.records, network), runs)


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
    guidance: GuidanceFiles = None,
    guidance_delay: GuidanceDelay = None,
) -> None:
    """Send files of observations and runs to the service, in the order they became known."""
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
    stations = {station.id: station for n in networks.values() for station in n.stations}
    runs, _ = runs_at(list(stations.values()), guidance, guidance_delay)
    logging.getLogger("kafka").setLevel(logging.CRITICAL)  # it would report every retry
    sent = producer.produce(table, networks, settings.kafka, speedup, runs)
    topic = f"{settings.kafka.topic_prefix}.observations"
    print(f"Sent {sent:,} record{'s' * (sent != 1)} to {topic}", file=sys.stderr)
