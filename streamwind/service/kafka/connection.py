"""kafka-python's network layer, mended where it hides an error or waits for a dead broker."""

from typing import Any

from kafka import errors
from kafka.net.compat import KafkaNetClient
from kafka.net.manager import KafkaConnectionManager
from kafka.net.selector import NetworkSelector


class _Manager(KafkaConnectionManager):  # type: ignore[misc]
    def get_connection(self, node_id: Any, *arguments: Any, **options: Any) -> Any:
        """A first connection that fails raises its own error.

        The library retries it and then reports a time-out, so that a refused login and a stalled
        one look the same.
        """
        connection = super().get_connection(node_id, *arguments, **options)
        if not self.bootstrapped:
            connection.init_future.add_errback(self._auth_failures.__setitem__, node_id)
        return connection


class Connection(KafkaNetClient):  # type: ignore[misc]
    def __init__(self, **options: Any) -> None:
        # A frozen broker accepts connections, and is given no longer than for any other request.
        for key in ("timeout_ms", "timeout_max_ms"):
            options[f"socket_connection_setup_{key}"] = options["request_timeout_ms"]
        selector = NetworkSelector(**options)
        super().__init__(selector, _Manager(selector, **options))

    def await_ready(self, node_id: Any, timeout_ms: float = 30_000) -> bool:
        """Given False, the producer finds its new coordinator; an error drops its request."""
        try:
            return bool(super().await_ready(node_id, timeout_ms))
        except errors.KafkaConnectionError:
            return False


def ask(admin: Any, request: Any, broker: int | None = None) -> Any:
    """Send a request for which the admin client has no method, to one broker or to any."""
    return admin._manager.run(admin._manager.send, request, broker)
