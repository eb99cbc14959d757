"""`fetch`: a provider's live runs to Kafka, or its past runs to a file."""

import logging
import signal
import sys
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from streamwind.cli.guidance import GuidanceDelay
from streamwind.errors import InputError

if TYPE_CHECKING:
    from streamwind.config import Config
    from streamwind.network import Run

log = logging.getLogger(__name__)


def fetch(
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file, with the table [guidance].")
    ] = None,
    once: Annotated[bool, typer.Option("--once", help="Poll once and end, as from cron.")] = False,
    stations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The places to get past runs for.")
    ] = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="The first day, as 2024-03-31.")
    ] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DATE", help="The last day.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The CSV to write.")] = None,
    guidance_delay: GuidanceDelay = None,
) -> None:
    """Get a weather model's runs from Open-Meteo or MET Norway.

    With --config alone, poll the provider and send each new run to the service. With --from, --to
    and --out, download past runs for a replay.
    """
    from streamwind.config import load_config

    if not (stations or first or last or out):
        if config is None:
            raise InputError(
                "give --config FILE for live runs, or --from, --to and --out for past ones"
            )
        if guidance_delay is not None:
            log.warning("--guidance-delay is not needed: a live run is available from its receipt")
        _poll(load_config(config), once)
        return
    if once:
        raise InputError("--once is for live runs; leave it out with --from and --to")
    settings = load_config(config)
    stations = settings.network_for(stations)[1]
    if not (stations and first and last and out):
        given = {"--stations": stations, "--from": first, "--to": last, "--out": out}
        raise InputError(f"past runs need {', '.join(f for f, v in given.items() if not v)} too")
    _download(settings, stations, _day("--from", first), _day("--to", last), guidance_delay, out)


def _poll(settings: "Config", once: bool) -> None:
    from streamwind.fetch.cache import Cache
    from streamwind.fetch.client import Clock, Stopped
    from streamwind.fetch.live import Poller
    from streamwind.service import logs, produce
    from streamwind.service.records.runs import encode_run

    networks, kafka, clock = settings.load_networks(), settings.kafka, Clock()

    def send(runs: list[tuple[str, "Run"]]) -> None:
        produce.send([(network, encode_run(network, run)) for network, run in runs], kafka)

    logs.configure()
    logging.getLogger("kafka").setLevel(logging.CRITICAL)  # it would report every retry
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: clock.stop.set())
    destination = f"{kafka.bootstrap_servers} {kafka.topic_prefix} {sorted(networks)}"
    poller = Poller(settings.guidance, networks, send, Cache(settings.guidance, destination), clock)
    poller.state_terms()
    with suppress(Stopped):
        poller.poll() if once else poller.run()


def _download(
    settings: "Config", stations: Path, first: date, last: date, delay: float | None, out: Path
) -> None:
    from streamwind.cli.terminal import tracked
    from streamwind.fetch.archive import USUAL_DELAY_HOURS, Download
    from streamwind.fetch.client import Clock
    from streamwind.fetch.providers import terms
    from streamwind.readers import read_stations

    hours = USUAL_DELAY_HOURS if delay is None else delay
    download = Download(settings.guidance, read_stations(stations), first, last, hours, out)
    print(terms(settings.guidance), file=sys.stderr)
    count = download.run(Clock(), partial(tracked, doing="Fetching", unit="runs"))
    source = "assumed; --guidance-delay sets another" if delay is None else "--guidance-delay"
    print(
        f"Wrote {count:,} run{'s' * (count != 1)} of {settings.guidance.model} to {out}, "
        f"each available {hours:g} h after its start ({source})",
        file=sys.stderr,
    )


def _day(option: str, text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option} must be a date such as 2024-03-31, not {text!r}") from None
