"""Kafka's clients as the service needs them, and a time limit for calls that have none."""

import itertools
import random
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any, TypeVar

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, errors

from streamwind.errors import InputError
from streamwind.service.kafka.connection import Connection
from streamwind.service.kafka.login.credentials import client_options, login_advice
from streamwind.service.kafka.login.tokens import PREFIX, TokenRefused
from streamwind.service.kafka.refusals import LOGIN_REFUSED
from streamwind.service.kafka.topics import BATCH_BYTES
from streamwind.service.settings import SECRETS, KafkaSettings

T = TypeVar("T")

TIMEOUT_SECONDS = 45.0  # between the client's time-outs for a request, 10 s, and a transaction, 60
STALLED_SECONDS = 5.0  # a call that takes longer makes the worker not ready; set by hand
_REDIAL_SECONDS = 0.25  # between attempts at a first connection; set by hand
STOPPING_SECONDS = 5.0  # half of the 10 s that Docker allows a container to stop

# The times and sizes are set by hand, for quick recovery; [kafka.client] overrides them.
_DEFAULTS: dict[str, Any] = {
    "client_id": "streamwind",
    "bootstrap_timeout_ms": 5000,
    "request_timeout_ms": 10_000,  # just over the 9 s in which a stock cluster drops a broker
    "reconnect_backoff_max_ms": 1000,
    "metadata_max_age_ms": 10_000,  # how soon added partitions are noticed
    "session_timeout_ms": 10_000,  # how soon a dead worker's networks move
    "retry_backoff_ms": 25,
    "metrics_enabled": False,
    "allow_auto_create_topics": False,
    "enable_auto_commit": False,
    "isolation_level": "read_committed",
    "batch_size": BATCH_BYTES,
    "linger_ms": 5,
}


class Clients:
    """Makes clients from the settings, and closes whichever are still open."""

    def __init__(
        self,
        settings: KafkaSettings,
        stop: threading.Event,
        on_stall: Callable[[], None] = lambda: None,
    ) -> None:
        self.settings, self.stop, self._on_stall = settings, stop, on_stall
        self._options = _DEFAULTS | client_options(settings.client)
        servers = settings.bootstrap_servers.split(",")
        self._servers = deque(random.sample(servers, len(servers)))
        heartbeat = min(1000, self._options["session_timeout_ms"] // 4)
        self._options.setdefault("heartbeat_interval_ms", heartbeat)
        # A join waits so long for its answer, and a coordinator that has frozen gives none.
        self._options.setdefault("max_poll_interval_ms", self._options["session_timeout_ms"])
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
            if time.monotonic() > started + STALLED_SECONDS:
                self._on_stall()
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

    def _connect(self, kind: Any, options: dict[str, Any]) -> Any:
        """Try the servers in turn, the last to answer first. The library would stay with one."""
        known = {key: value for key, value in self._options.items() if key in kind.DEFAULT_CONFIG}
        deadline = time.monotonic() + known["bootstrap_timeout_ms"] / 1000
        for attempt in itertools.count(1):
            try:
                self._open.append(_dial(kind, self._servers[0], known | options))
                break
            except (errors.KafkaConfigurationError, ValueError) as error:
                raise InputError(f"[kafka.client]: {error}") from None
            except TokenRefused as error:
                self._raise_if_rotated()
                raise InputError(f"[kafka.client]: {error}; check the {PREFIX}* keys") from None
            except LOGIN_REFUSED as error:
                self._raise_if_rotated()
                raise InputError(
                    f"Kafka at {self._servers[0]} answers, but SASL authentication failed "
                    f"({error}); check {login_advice(self._options)} in [kafka.client]"
                ) from None
            except errors.KafkaError:
                self._servers.rotate()
                if time.monotonic() > deadline:
                    self._on_stall()
                all_tried = attempt % len(self._servers) == 0
                if all_tried and (time.monotonic() > deadline or self.stop.wait(_REDIAL_SECONDS)):
                    raise
        return self._open[-1]

    def _raise_if_rotated(self) -> None:
        """A secret that has been replaced since it was read is tried afresh, not given up."""
        now = client_options(self.settings.client)
        if any(now.get(key) != self._options.get(key) for key in SECRETS):
            raise errors.KafkaConnectionError("the login was refused, and its secret has changed")


def _dial(kind: Any, server: str, options: dict[str, Any]) -> Any:
    made: list[Connection] = []

    def connection(**configuration: Any) -> Connection:
        made.append(Connection(**configuration))
        return made[0]

    try:
        return kind(**options, bootstrap_servers=server, kafka_client=connection)
    except Exception as error:
        for left_running in made:  # a constructor that fails leaves its connection's thread
            left_running.close()
        if isinstance(error, OSError):
            raise errors.KafkaConnectionError(f"{server}: {error}") from None
        raise


def _close(client: Any) -> None:
    with suppress(errors.KafkaError):
        if isinstance(client, KafkaProducer):
            # Its own `close` first waits for unsent records, and gives up if they can't be sent.
            client._sender.force_close()
            client._sender.join(STOPPING_SECONDS)
            client.close(timeout=0)
        else:
            client.close()
