"""TLS and passwords, against a real broker's secured listener."""

import threading

import pytest
from kafka.errors import KafkaConnectionError

from simulators.link import Link
from simulators.rig import Worker, wait_for, write_config
from streamwind.service.kafka.clients import Clients
from tests.service.kafka.secured import PASSWORD, certify
from tests.service.site import LINE, calm, job, logged, running

CLIENT = "STREAMWIND_KAFKA__CLIENT__"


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


def test_a_login_that_stalls_with_the_right_password_is_tried_again(broker, site, caplog):
    link = Link(broker.unencrypted_port)
    link.swallows = lambda sent: PASSWORD.encode() in sent
    client = broker.client | {"sasl_plain_password": PASSWORD, "bootstrap_timeout_ms": 1000}
    site.send(calm([0]))
    client["security_protocol"] = "SASL_PLAINTEXT"
    with running(job(link.address, site.prefix, client=client)) as service:
        service.until(lambda: logged(caplog, "kafka_unavailable"), "a retry")
        link.swallows = lambda sent: False
        service.reach("forecast_rounds_total", 1)
    link.close()


@pytest.mark.parametrize("mechanism", ["SCRAM-SHA-256", "SCRAM-SHA-512"])
def test_a_wrong_scram_password_is_refused(broker, mechanism):
    client = broker.scram | {"sasl_mechanism": mechanism, "sasl_plain_password": "battery-staple"}
    with running(job(broker.secured, "wind", client=client)) as service:
        assert "SASL authentication failed" in service.refusal()


def test_a_password_may_come_from_a_file(broker, site, tmp_path):
    (tmp_path / "password").write_text(f"{PASSWORD}\n")
    client = broker.client | {"sasl_plain_password_file": str(tmp_path / "password")}
    site.send(calm([0]))
    with running(job(broker.secured, site.prefix, client=client)) as service:
        service.reach("forecast_rounds_total", 1)


def test_a_password_that_was_replaced_after_it_was_read_is_tried_afresh(broker, tmp_path):
    (path := tmp_path / "password").write_text("the-old-one")
    client = broker.client | {"sasl_plain_password_file": str(path)}
    clients = Clients(job(broker.secured, "wind", client=client).service.kafka, threading.Event())
    path.write_text(PASSWORD)
    with pytest.raises(KafkaConnectionError, match="has changed"):
        clients.admin()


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
