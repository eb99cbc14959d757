"""Kafka's clients as the service needs them, and a time limit for calls that have none."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any, TypeVar

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, errors
from kafka.net.compat import KafkaNetClient

from streamwind.errors import InputError
from streamwind.service.kafka.credentials import client_options
from streamwind.service.settings import KafkaSettings

T = TypeVar("T")

TIMEOUT_SECONDS = 45.0  # between the client's time-outs for a request, 30 s, and a transaction, 60
STOPPING_SECONDS = 5.0  # half of the 10 s that Docker allows a container to stop

# The times and sizes are set by hand, for quick recovery; [kafka.client] overrides them.
_DEFAULTS: dict[str, Any] = {
    "client_id": "streamwind",
    "bootstrap_timeout_ms": 5000,
    "reconnect_backoff_max_ms": 1000,
    "metadata_max_age_ms": 10_000,  # how soon added partitions are noticed
    "session_timeout_ms": 10_000,  # how soon a dead worker's networks move
    "retry_backoff_ms": 25,
    "metrics_enabled": False,
    "allow_auto_create_topics": False,
    "enable_auto_commit": False,
    "isolation_level": "read_committed",
    "batch_size": 512 * 1024,
    "linger_ms": 5,
}


class Clients:
    """Makes clients from the settings, and closes whichever are still open."""

    def __init__(self, settings: KafkaSettings, stop: threading.Event) -> None:
        self.settings, self.stop = settings, stop
        self._options = _DEFAULTS | client_options(settings.client)
        self._options["bootstrap_servers"] = settings.bootstrap_servers.split(",")
        heartbeat = min(1000, self._options["session_timeout_ms"] // 4)
        self._options.setdefault("heartbeat_interval_ms", heartbeat)
        self._open: list[Any] = []

    def admin(self) -> Any:
        return self._connect(KafkaAdminClient, {})

    def consumer(self, **options: Any) -> Any:
        return self._connect(
            KafkaConsumer, {"group_id": None, "group_instance_id": None, **options}
        )

    def producer(self, **options: Any) -> Any:
        return self._connect(KafkaProducer, options)

    def call(self, action: Callable[..., T], *arguments: Any) -> T:
        """Call a client, which may wait for ever for a broker. After a time-out, close it."""
        result: Future[T] = Future()

        def run() -> None:
            try:
                result.set_result(action(*arguments))
            except Exception as error:
                result.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        started = time.monotonic()
        while not wait([result], timeout=0.1).done:
            limit = STOPPING_SECONDS if self.stop.is_set() else TIMEOUT_SECONDS
            if time.monotonic() > started + limit:
                raise errors.KafkaTimeoutError(f"no answer in {limit:.0f} s")
        return result.result()

    def close(self, *clients: Any) -> None:
        """Close these clients, or all. Those that a dead broker holds up finish by themselves."""
        closing = clients or tuple(self._open)
        self._open = [client for client in self._open if client not in closing]
        threads = [threading.Thread(target=_close, args=[c], daemon=True) for c in closing]
        deadline = time.monotonic() + STOPPING_SECONDS
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join(max(0, deadline - time.monotonic()))

    def _connect(self, kind: Any, options: dict[str, Any], tries: int = 2) -> Any:
        known = {key: value for key, value in self._options.items() if key in kind.DEFAULT_CONFIG}
        # A constructor that fails leaves its connection's thread running.
        links: list[Any] = []

        def link(**configuration: Any) -> Any:
            links.append(KafkaNetClient(**configuration))
            return links[0]

        try:
            self._open.append(kind(**(known | options), kafka_client=link))
            return self._open[-1]
        except (errors.KafkaError, ValueError) as error:
            answered = any(made._manager.broker_version_data for made in links)
            for made in links:
                made.close()
            if isinstance(error, errors.KafkaConfigurationError | ValueError):
                raise InputError(f"[kafka.client]: {error}") from None
            if not (answered and str(known.get("security_protocol")).startswith("SASL")):
                raise
        # The client reports a refused login as a time-out. A broker that has only just come up
        # looks the same, but not twice.
        if tries > 1:
            return self._connect(kind, options, tries - 1)
        raise InputError(
            f"Kafka at {self.settings.bootstrap_servers} answers, but SASL authentication failed; "
            "check the user name, password and sasl_mechanism in [kafka.client]"
        )


def _close(client: Any) -> None:
    with suppress(errors.KafkaError):
        if isinstance(client, KafkaProducer):
            # Its own `close` first waits for unsent records, and gives up if they can't be sent.
            client._sender.force_close()
            client._sender.join(STOPPING_SECONDS)
            client.close(timeout=0)
        else:
            client.close()
