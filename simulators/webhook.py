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

MISSED_SECONDS = 180.0  # three beats of the Watchdog rule


class Printer:
    """Prints only what is news, since a notification repeats every alert of its group.

    Of the heartbeat, the news is that it has stopped or come back.
    """

    def __init__(self, missed_seconds: float = MISSED_SECONDS) -> None:
        self._statuses: dict[str, str] = {}
        self.missed_seconds, self._down = missed_seconds, False
        self._await_beat()

    def __call__(self, notification: Notification) -> None:
        if notification["receiver"] == "heartbeat":
            self._timer.cancel()
            self._await_beat()
            self._report(down=False)
            return
        for alert in notification["alerts"]:
            if self._statuses.get(alert["fingerprint"]) != alert["status"]:
                self._statuses[alert["fingerprint"]] = alert["status"]
                name, words = alert["labels"]["alertname"], alert["annotations"]
                news = f"{name}: {words.get('summary', '')}"
                if alert["status"] == "firing" and "description" in words:
                    news += f"\n{'':19}{words['description']}"
                print(f"{notification['receiver']:8} {alert['status']:9} {news}", flush=True)

    def _await_beat(self) -> None:
        self._timer = threading.Timer(self.missed_seconds, self._report, [True])
        self._timer.daemon = True
        self._timer.start()

    def _report(self, down: bool) -> None:
        if down != self._down:
            self._down, status = down, "firing" if down else "resolved"
            print(f"{'pager':8} {status:9} No heartbeat: monitoring is down", flush=True)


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
