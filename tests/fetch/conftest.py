"""A provider on loopback. No test here may leave `url` unset and then fetch."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

from streamwind.fetch.client import Clock


class SkippingClock(Clock):
    """Its waits take no time."""

    def __init__(self):
        super().__init__()
        self.time = 1_704_103_800.5  # 2024-01-01 10:10 UTC

    def now(self):
        return self.time

    def wait(self, seconds):
        super().wait(0)
        self.time += max(seconds, 0)


@pytest.fixture
def clock():
    return SkippingClock()


@pytest.fixture
def provider():
    """Gives its `queued` replies, then `answer(request)`'s: a body, or (status, body, headers)."""
    state = SimpleNamespace(requests=[], queued=[], answer=None)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            query = dict(parse_qsl(url.query))
            request = SimpleNamespace(path=url.path, query=query, headers=self.headers)
            state.requests.append(request)
            reply = state.queued.pop(0) if state.queued else state.answer(request)
            status, body, headers = reply if isinstance(reply, tuple) else (200, reply, {})
            body = body if isinstance(body, bytes) else json.dumps(body).encode()
            self.send_response_only(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        state.url = f"http://127.0.0.1:{server.server_port}"
        yield state
        server.shutdown()
