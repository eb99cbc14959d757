"""OAUTHBEARER, with a token endpoint on loopback and a real broker."""

import base64
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import pytest

from streamwind.errors import InputError
from streamwind.service.kafka.login.credentials import client_options
from streamwind.service.kafka.login.tokens import TokenUnavailable
from tests.service.site import calm, job, logged, running

SECRET = "s3cret+/"


def jwt(seconds, subject="wind"):
    claims = {"sub": subject, "iat": time.time() - 1, "exp": time.time() + seconds}
    parts = [base64.urlsafe_b64encode(json.dumps(p).encode()) for p in ({"alg": "none"}, claims)]
    return ".".join(part.decode().rstrip("=") for part in parts) + "."


class Endpoint(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        login = base64.b64decode(self.headers["Authorization"].removeprefix("Basic "))
        if server.down:
            status, answer = 503, {}
        elif login != b"wind:s3cret%2B%2F" or form["grant_type"] != ["client_credentials"]:
            status, answer = 401, {"error": "invalid_client", "error_description": login.decode()}
        else:
            server.granted.append(form)
            status, answer = 200, {"access_token": jwt(server.life), **server.more}
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def endpoint(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Endpoint) as server:
        server.granted, server.down, server.life, server.more = [], False, 600, {}
        server.client = {
            "sasl_mechanism": "OAUTHBEARER",
            "sasl_oauthbearer_token_endpoint_url": f"http://127.0.0.1:{server.server_port}/token",
            "sasl_oauthbearer_client_id": "wind",
            "sasl_oauthbearer_client_secret": SECRET,
            "sasl_oauthbearer_scope": "kafka",
            "sasl_oauthbearer_extensions": "logicalCluster=lkc-1, identityPoolId=pool-1",
        }
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


def test_an_endpoint_that_is_down_is_waited_for_and_tokens_are_renewed_in_time(
    broker, site, endpoint, caplog
):
    caplog.set_level("INFO", "streamwind")
    endpoint.down, endpoint.life = True, 4
    client = broker.tls | endpoint.client | {"bootstrap_timeout_ms": 1000}
    site.send(calm([0]))
    with running(job(broker.secured, site.prefix, client=client)) as service:
        service.until(lambda: logged(caplog, "kafka_unavailable"), "a retry")
        endpoint.down = False
        service.reach("forecast_rounds_total", 1)
        caplog.clear()
        time.sleep(endpoint.life)  # every token so far has now expired
        site.send(calm([1]))
        service.reach("forecast_rounds_total", 2)
    assert not logged(caplog, "partition_assigned")
    assert len(endpoint.granted) > 1 and endpoint.granted[0]["scope"] == ["kafka"]


def test_a_wrong_secret_is_refused_and_not_shown(broker, endpoint):
    client = broker.tls | endpoint.client | {"sasl_oauthbearer_client_secret": "mistaken"}
    with running(job(broker.secured, "wind", client=client)) as service:
        assert "401 invalid_client" in service.refusal() and "mistaken" not in service.refusal()


def test_a_token_file_is_read_at_each_login_and_an_expired_token_is_refused(broker, site, tmp_path):
    path = tmp_path / "token"
    client = broker.tls | {"sasl_mechanism": "OAUTHBEARER", "sasl_oauthbearer_token_file": path}
    path.write_text(jwt(-0.5))
    with running(job(broker.secured, site.prefix, client=client)) as service:
        assert "SASL authentication failed" in service.refusal()
    provider = client_options(client)["sasl_oauth_token_provider"]
    path.write_text(f"{(token := jwt(600))}\r\n")
    assert provider.token() == token
    site.send(calm([0]))
    with running(job(broker.secured, site.prefix, client=client)) as service:
        service.reach("forecast_rounds_total", 1)


@pytest.mark.parametrize(("life", "more"), [(600, {}), (9999, {"expires_in": "600"})])
def test_a_token_is_renewed_at_half_its_life_and_serves_on_through_an_outage(
    endpoint, monkeypatch, life, more
):
    def token_after(seconds):
        monkeypatch.setattr(time, "time", lambda: start + seconds)
        return provider.token()

    endpoint.life, endpoint.more, start = life, more, time.time()
    provider = client_options(endpoint.client)["sasl_oauth_token_provider"]
    assert provider.extensions() == {"logicalCluster": "lkc-1", "identityPoolId": "pool-1"}
    assert token_after(0) == token_after(290) != (second := token_after(310))
    endpoint.down = True
    assert token_after(900) == second
    with pytest.raises(TokenUnavailable, match="503"):
        token_after(920)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"token_file": __file__}, "needs either"),
        ({"client_secret": ""}, "needs sasl_oauthbearer_client_secret"),
        ({"token_endpoint_url": "127.0.0.1/token"}, "must begin with https://"),
        ({"extensions": "logicalCluster"}, "NAME=VALUE"),
    ],
)
def test_settings_that_can_give_no_token_are_refused(endpoint, change, cause):
    with pytest.raises(InputError, match=cause):
        client_options(endpoint.client | {f"sasl_oauthbearer_{k}": v for k, v in change.items()})
