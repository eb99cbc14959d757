"""TLS and SASL, against a real broker's secured listener."""

import shutil
import subprocess

import pytest

from simulators.broker import Broker, free_port
from simulators.rig import Worker, wait_for, write_config
from tests.kafka import require_java
from tests.service.site import LINE, calm, job, running
from tests.support import require

PASSWORD = "correct-horse"
CLIENT = "STREAMWIND_KAFKA__CLIENT__"


def certify(folder, name):
    """A self-signed certificate for the loopback address, and its key."""
    key, certificate = folder / f"{name}.key", folder / f"{name}.crt"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = ["openssl", *request.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    return key, certificate


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    """Tests feed it in the clear, and the service uses the listener at `secured`."""
    require_java()
    require(shutil.which("openssl"), "openssl, to make a certificate")
    folder, address = tmp_path_factory.mktemp("secured"), f"127.0.0.1:{free_port()}"
    key, certificate = certify(folder, "broker")
    (folder / "broker.pem").write_text(key.read_text() + certificate.read_text())
    login = (
        f'org.apache.kafka.common.security.plain.PlainLoginModule required user_wind="{PASSWORD}";'
    )
    with Broker(
        folder,
        f"listeners={{listeners}},SASL_SSL://{address}",
        "ssl.keystore.type=PEM",
        f"ssl.keystore.location={folder / 'broker.pem'}",
        "sasl.enabled.mechanisms=PLAIN",
        f"listener.name.sasl_ssl.plain.sasl.jaas.config={login}",
    ) as started:
        started.secured = address
        started.client = {
            "security_protocol": "SASL_SSL",
            "ssl_cafile": str(certificate),
            "sasl_mechanism": "PLAIN",
            "sasl_plain_username": "wind",
        }
        yield started


def worker_with(password, broker, site, folder):
    client = broker.client | {"sasl_plain_password": password}
    environment = {CLIENT + key.upper(): value for key, value in client.items()}
    environment["STREAMWIND_KAFKA__BOOTSTRAP_SERVERS"] = broker.secured
    return Worker(write_config(folder, site, [LINE], models=["persistence"]), environment)


def test_the_right_password_from_the_environment_works_and_is_not_logged(broker, site, tmp_path):
    site.send(calm(range(2)))
    with worker_with(PASSWORD, broker, site, tmp_path) as worker:
        wait_for(lambda: worker.metric("streamwind_forecast_rounds_total") == 2, "two hours")
        assert PASSWORD not in worker.log.read_text() + worker.get("/metrics")
    assert site.hours() == [0, 1]


def test_a_wrong_password_exits_2_and_is_not_logged(broker, site, tmp_path):
    with worker_with("battery-staple", broker, site, tmp_path) as worker:
        assert worker.process.wait(120) == 2
    log = worker.log.read_text()
    assert "SASL authentication failed" in log.splitlines()[-1]
    assert "battery-staple" not in log and "Traceback" not in log


def test_a_password_may_come_from_a_file(broker, site, tmp_path):
    (tmp_path / "password").write_text(f"{PASSWORD}\n")
    client = broker.client | {"sasl_plain_password_file": str(tmp_path / "password")}
    site.send(calm([0]))
    with running(job(broker.secured, site.prefix, client=client)) as service:
        service.reach("forecast_rounds_total", 1)


def test_a_broker_whose_certificate_is_not_trusted_is_not_used(broker, site, tmp_path, caplog):
    _, stranger = certify(tmp_path, "stranger")
    client = broker.client | {"sasl_plain_password": PASSWORD, "ssl_cafile": str(stranger)}
    with running(job(broker.secured, site.prefix, client=client)) as service:
        service.until(lambda: "CERTIFICATE_VERIFY_FAILED" in caplog.text, "the cause in the log")
        assert not service.metrics.ready
    assert site.name("state") not in site.admin.list_topics()


@pytest.mark.parametrize(
    ("client", "cause"),
    [
        ({"sasl_plain_password_file": "/nowhere/password"}, "cannot read /nowhere/password"),
        ({}, "SASL needs sasl_plain_password"),
        ({"sasl_plain_password": PASSWORD, "ssl_cafile": __file__}, "TLS"),
        ({"sasl_plain_password": PASSWORD, "ssl_certfile": __file__}, "TLS"),
    ],
)
def test_settings_that_can_never_connect_are_refused(broker, client, cause):
    with running(job(broker.secured, "wind", client=broker.client | client)) as service:
        assert cause in service.refusal() and PASSWORD not in service.refusal()
