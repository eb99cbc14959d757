"""A stand-in for a paging system: it prints what Alertmanager sends."""

import argparse
import json
import threading
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any, Self

Notification = dict[str, Any]


class Printer:
    """Prints only what is news, since a notification repeats every alert of its group."""

    def __init__(self) -> None:
        self._statuses: dict[str, str] = {}

    def __call__(self, notification: Notification) -> None:
        for alert in notification["alerts"]:
            if self._statuses.get(alert["fingerprint"]) != alert["status"]:
                self._statuses[alert["fingerprint"]] = alert["status"]
                news = f"{alert['labels']['alertname']}: {alert['annotations'].get('summary', '')}"
                print(f"{notification['receiver']:8} {alert['status']:9} {news}", flush=True)


class Webhook(HTTPServer):
    """Hands each notification to `receive`, from its own thread inside a `with` block."""

    def __init__(
        self, receive: Callable[[Notification], None], host: str = "127.0.0.1", port: int = 0
    ) -> None:
        super().__init__((host, port), _Handler)
        self.receive, self.address = receive, f"{host}:{self.server_port}"

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: Webhook
    timeout = 10  # a client that says nothing must not hold up the others

    def do_POST(self) -> None:
        try:
            self.server.receive(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        except (KeyError, TypeError, ValueError):
            self.send_error(HTTPStatus.BAD_REQUEST, "not a notification from Alertmanager")
        else:
            self.send_response(HTTPStatus.NO_CONTENT)
            self.end_headers()

    def log_request(self, *_: object) -> None:
        """The alerts are the output."""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=9095)
    arguments = parser.parse_args()
    with suppress(KeyboardInterrupt):
        Webhook(Printer(), arguments.host, arguments.port).serve_forever()
