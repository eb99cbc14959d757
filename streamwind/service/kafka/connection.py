"""kafka-python's network layer, mended where it hides an error or waits for a dead broker."""

from typing import Any

from kafka import errors
from kafka.net.compat import KafkaNetClient
from kafka.net.manager import KafkaConnectionManager
from kafka.net.selector import NetworkSelector


class _Manager(KafkaConnectionManager):  # type: ignore[misc]
    _ever_connected = False
    _first_error: Exception | None = None

    def get_connection(self, node_id: Any, *arguments: Any, **options: Any) -> Any:
        """A first connection that fails raises its own error.

        The library retries it and then reports a time-out, so that a refused login and a stalled
        one look the same.
        """
        if self._first_error:
            raise self._first_error
        connection = super().get_connection(node_id, *arguments, **options)
        if not self._ever_connected:
            connection.init_future.add_both(self._note_first)
        return connection

    def _note_first(self, outcome: object) -> None:
        if isinstance(outcome, Exception):
            self._first_error = outcome
        else:
            self._ever_connected = True

    async def _connect(self, node: Any, connection: Any, **options: Any) -> None:
        """Back off after a failed handshake too, as when a proxy answers for a dead broker."""
        await super()._connect(node, connection, **options | {"reset_backoff_on_connect": False})
        if connection.connected:
            self.reset_backoff(node.node_id)
        elif not self.connection_delay(node.node_id):
            self.update_backoff(node.node_id)


class Connection(KafkaNetClient):  # type: ignore[misc]
    def __init__(self, **options: Any) -> None:
        # A frozen broker accepts connections, and is given no longer than for any other request.
        for key in ("timeout_ms", "timeout_max_ms"):
            options[f"socket_connection_setup_{key}"] = options["request_timeout_ms"]
        selector = NetworkSelector(**options)
        manager = _Manager(selector, **options)
        # The library drops `allow_auto_create_topics`, so a consumer would have the broker make a
        # user's topic again as soon as it was deleted.
        if "auto_offset_reset" in options:
            manager.cluster.config["allow_auto_create_topics"] = False
        super().__init__(selector, manager)

    def await_ready(self, node_id: Any, timeout_ms: float = 30_000) -> bool:
        """Given False, the producer finds its new coordinator; an error drops its request."""
        try:
            return bool(super().await_ready(node_id, timeout_ms))
        except errors.KafkaConnectionError:
            return False


def ask(admin: Any, request: Any, broker: int | None = None) -> Any:
    """Send a request for which the admin client has no method, to one broker or to any."""
    return admin._manager.run(admin._manager.send, request, broker)
