"""HTTP for browsers: `/`, its script, and `/healthz`. Nothing can be changed through it."""

import gzip
import hashlib
import socket
import socketserver
import threading
import time
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from typing import Self

from streamwind.board.latest import Latest
from streamwind.board.page import REFRESH_SECONDS, Page
from streamwind.errors import InputError

REUSE_SECONDS = 0.5  # so that many screens cost no more than one; set by hand
# Even text that escaped its quoting could run nothing, and fetch nothing from elsewhere.
POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; "
    "img-src data:; base-uri 'none'; form-action 'none'"
)
_SCRIPT = (files("streamwind.board") / "templates" / "refresh.js").read_bytes()


class BoardServer(socketserver.ThreadingTCPServer):
    """Binds at once, and answers from its own threads inside a `with` block."""

    allow_reuse_address = daemon_threads = True
    request_queue_size = 64

    def __init__(self, page: Page, latest: Latest, host: str, port: int) -> None:
        self._page, self._latest, self._lock = page, latest, threading.Lock()
        self._html, self._expires = b"", time.monotonic()
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), _Handler)
        except OSError as error:
            cause = f"cannot serve the board on {host}:{port}: {error.strerror}"
            raise InputError(f"{cause}; choose another address with --listen") from None
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self.server_address[1]}/"

    def html(self) -> bytes:
        with self._lock:
            if time.monotonic() >= self._expires:
                self._html = self._page.render(self._latest.copy(), time.time()).encode()
                self._expires = time.monotonic() + REUSE_SECONDS
            return self._html

    def service_actions(self) -> None:
        """Keep the cards drawn while nobody looks, so that the first to look need not wait."""
        if time.monotonic() > self._expires + REFRESH_SECONDS:
            with suppress(Exception):  # a request meets it too, and then it is logged
                self.html()

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=[0.1], name="board", daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: BoardServer
    timeout = 10  # a client that says nothing must not keep its thread

    def handle(self) -> None:
        with suppress(ConnectionError):  # a tab that was closed
            super().handle()

    def do_GET(self) -> None:
        match self.path.partition("?")[0]:
            case "/":
                self._send(HTTPStatus.OK, "html", self.server.html())
            case "/refresh.js":
                self._send(HTTPStatus.OK, "javascript", _SCRIPT)
            case "/healthz":
                self._send(HTTPStatus.OK, "plain", b"ok\n")
            case _:
                self._send(HTTPStatus.NOT_FOUND, "plain", b"the board is at /\n")

    do_HEAD = do_GET

    def log_message(self, format: str, *args: object) -> None:
        """Each screen asks every few seconds."""

    def _send(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        headers = {
            "Content-Type": f"text/{kind}; charset=utf-8",
            "Content-Security-Policy": POLICY,
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "no-store",
            "ETag": f'W/"{hashlib.blake2b(body, digest_size=12).hexdigest()}"',
        }
        if status == HTTPStatus.OK and self.headers.get("If-None-Match") == headers["ETag"]:
            status, body = HTTPStatus.NOT_MODIFIED, b""
        elif "gzip" in self.headers.get("Accept-Encoding", ""):
            body, headers["Content-Encoding"] = gzip.compress(body, compresslevel=1), "gzip"
        self.send_response(status)
        for name, value in (headers | ({"Content-Length": str(len(body))} if body else {})).items():
            self.send_header(name, value)
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)
