"""HTTP for Prometheus and for probes: /metrics, /healthz and /readyz."""

import gzip
import socket
import socketserver
import threading
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Self

from streamwind.errors import InputError
from streamwind.service.metrics.registry import Metrics

TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"
COMPRESS_ABOVE_BYTES = 1024  # a smaller answer fits in one packet as it is


class MetricsServer(socketserver.ThreadingTCPServer):
    """Binds at once, and answers from its own threads inside a `with` block."""

    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = 64

    def __init__(self, metrics: Metrics, host: str, port: int) -> None:
        self.metrics = metrics
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host.strip("[]"), port), _Handler)
        except OSError as error:
            raise InputError(
                f"cannot serve metrics on {host}:{port}: {error.strerror}; "
                "choose another address with `listen` under [metrics]"
            ) from None

    @property
    def port(self) -> int:
        return self.server_address[1]

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=[0.1], name="http", daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: MetricsServer
    timeout = 10  # a client that says nothing must not keep its thread

    def handle(self) -> None:
        with suppress(ConnectionError):  # a scraper that has timed out
            super().handle()

    def do_GET(self) -> None:
        metrics = self.server.metrics
        match self.path.partition("?")[0]:
            case "/metrics":
                self._send(HTTPStatus.OK, metrics.exposition())
            case "/healthz":
                self._probe(metrics.alive, b"the main loop is stuck; restart this worker\n")
            case "/readyz":
                self._probe(metrics.ready and metrics.alive, b"not ready; see this worker's log\n")
            case _:
                self._send(HTTPStatus.NOT_FOUND, b"try /metrics, /healthz or /readyz\n")

    do_HEAD = do_GET

    def log_message(self, format: str, *args: object) -> None:
        """Scrapes and probes would drown the service's log."""

    def _probe(self, passed: bool, complaint: bytes) -> None:
        if passed:
            self._send(HTTPStatus.OK, b"ok\n")
        else:
            self._send(HTTPStatus.SERVICE_UNAVAILABLE, complaint)

    def _send(self, status: HTTPStatus, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", TEXT_FORMAT)
        if len(body) > COMPRESS_ABOVE_BYTES and "gzip" in self.headers.get("Accept-Encoding", ""):
            body = gzip.compress(body, compresslevel=1)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)
