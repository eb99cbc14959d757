import gzip
from contextlib import closing
from http.client import HTTPConnection

import pytest

from streamwind.errors import InputError
from streamwind.service.metrics import Metrics, MetricsServer, registry
from streamwind.service.records.decoding import Reason


@pytest.fixture
def server():
    with MetricsServer(Metrics(1, Reason), "127.0.0.1", 0) as running:
        yield running


def get(server, path, **headers):
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read()


def probes(server):
    return get(server, "/healthz")[0], get(server, "/readyz")[0]


def test_a_worker_without_kafka_is_alive_but_not_ready(server):
    assert probes(server) == (200, 503)
    server.metrics.ready = True
    assert probes(server) == (200, 200)


def test_a_stuck_main_loop_fails_both_probes(server, monkeypatch):
    server.metrics.ready = True
    monkeypatch.setattr(registry, "STUCK_AFTER_SECONDS", 0)
    assert probes(server) == (503, 503)


def test_metrics_are_compressed_only_for_those_who_ask(server):
    line = b"streamwind_configured_networks 1.0"
    assert line in get(server, "/metrics?from=test")[1]
    assert line in gzip.decompress(get(server, "/metrics", **{"Accept-Encoding": "gzip"})[1])


def test_another_path_names_the_right_ones(server):
    assert get(server, "/") == (404, b"try /metrics, /healthz or /readyz\n")


def test_a_port_in_use_is_the_users_mistake(server):
    with pytest.raises(InputError, match=rf"127.0.0.1:{server.port}.*in use.*listen"):
        MetricsServer(Metrics(1, Reason), "127.0.0.1", server.port)
