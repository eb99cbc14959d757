"""`board`: the control room's page."""

import logging
import signal
import threading
from typing import Annotated

import typer

from streamwind.cli.serving import ConfigFile
from streamwind.errors import InputError


def board(
    config: ConfigFile,
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Whoever can reach it may look.")
    ] = "127.0.0.1:9465",
) -> None:
    """Serve a live, read-only page of farms and stations by risk."""
    from streamwind.board.follower import Follower
    from streamwind.board.latest import Latest
    from streamwind.board.page import Page
    from streamwind.board.server import BoardServer
    from streamwind.config import load_config
    from streamwind.service import logs
    from streamwind.service.settings import MetricsSettings

    try:
        address = MetricsSettings(listen=listen).address
    except ValueError:
        raise InputError(f"--listen must be like 127.0.0.1:9465, not {listen!r}") from None
    settings = load_config(config)
    networks = list(settings.load_networks().values()) if settings.networks else []
    latest, stop = Latest(), threading.Event()
    logs.configure()
    logging.getLogger("kafka").setLevel(logging.CRITICAL)  # it would report every retry
    for number in (signal.SIGTERM, signal.SIGINT):
        # From a thread, as the handler may have interrupted code that holds the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    with BoardServer(Page(settings, networks), latest, *address) as server:
        logs.info("started", f"the board is at {server.url}", url=server.url)
        Follower(settings.kafka, latest, len(settings.models), sum(map(len, networks))).run(stop)
