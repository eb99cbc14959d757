"""Restarts, lost offsets, changed configurations and bad state, through a real broker."""

import time

import pytest
from kafka import KafkaProducer, TopicPartition, errors
from kafka.net.transport import KafkaTCPTransport

from simulators.broker import Broker
from simulators.rig import wait_for
from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.service.inputs import reader
from streamwind.service.kafka import group
from streamwind.service.kafka.clients import Clients
from tests.kafka import require_java
from tests.service.site import Site, calm, job, logged, running, storm
from tests.support import line_of_stations


def test_three_clean_restarts_repeat_no_alert_and_no_forecast(site):
    site.send([*calm(range(3)), *storm([3])])
    with site.serve() as service:
        service.reach("forecast_rounds_total", 4)
    for restart in range(3):
        with site.serve() as service:
            site.send([b"a sign that the service has caught up"])
            service.reach("dead_letters_total", 1)
            assert service.metric("alert_level", station="S0") == 4
        assert len(site.read("dead-letters")) == restart + 1
    assert site.levels() == [("cut_out", False)]
    assert site.hours() == [0, 1, 2, 3]


def test_an_open_hour_survives_a_restart(site):
    site.send(storm([0], range(3)))
    with site.serve() as service:
        service.reach("observations_total", 3)
    site.send(calm([0], range(3, 5)))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 1)
    assert [alert["station"] for alert in site.read("alerts")] == ["S0", "S1", "S2"]


def test_a_backlog_of_months_is_published_whole_in_few_transactions(site):
    site.send(calm(range(1500), range(2)))
    with site.serve(networks=[line_of_stations(2)]) as service:
        service.reach("forecast_rounds_total", 1500)
    assert site.hours() == list(range(1500))
    assert sum(r.key == b"partition/0#0" for r in site.raw("state")) < 150


@pytest.mark.parametrize(("module", "option"), [(reader, "auto_offset_reset"), (group, "group_id")])
def test_a_consumer_that_falls_silent_with_no_error_is_replaced(site, monkeypatch, module, option):
    made = []

    def consumer(clients, make=Clients.consumer, **options):
        client = make(clients, **options)
        if options.get(option) not in (None, "earliest"):
            made.append(client)
            if len(made) == 1:
                client.poll = lambda timeout_ms: time.sleep(0.05) or {}
        return client

    monkeypatch.setattr(Clients, "consumer", consumer)
    monkeypatch.setattr(module, "STUCK_SECONDS", 5)
    site.send(calm(range(3)))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 3)
    assert len(made) > 1 and site.hours() == [0, 1, 2]


def test_a_join_that_gets_no_answer_is_soon_sent_again(site, monkeypatch, caplog):
    lost = []

    def write(transport, data, write=KafkaTCPTransport.write):
        if lost or b"streamwind-roundrobin" not in bytes(data):
            return write(transport, data)
        lost.append(data)

    monkeypatch.setattr(KafkaTCPTransport, "write", write)
    site.send(calm([0]))
    with site.serve(client={"session_timeout_ms": 3000, "request_timeout_ms": 5000}) as service:
        service.reach("forecast_rounds_total", 1)
    assert lost and "no place in the group" not in caplog.text


def test_a_refit_longer_than_the_poll_interval_costs_no_rejoining(site, monkeypatch, caplog):
    def slow_step(engine, readings, step=Engine.step):
        time.sleep(4)
        return step(engine, readings)

    monkeypatch.setattr(Engine, "step", slow_step)
    caplog.set_level("INFO", "streamwind")
    site.send(calm(range(2)))
    with site.serve(client={"max_poll_interval_ms": 3000, "session_timeout_ms": 3000}) as service:
        service.reach("forecast_rounds_total", 2)
    assert site.hours() == [0, 1]
    assert len(logged(caplog, "partition_assigned")) == 1


def test_records_that_retention_removed_are_logged_and_counted_and_the_rest_are_read(site, caplog):
    site.send(calm(range(2)))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 2)
    site.send(calm(range(2, 7)))
    site.admin.delete_records({TopicPartition(site.name("observations"), 0): 20})
    with site.serve() as service:
        service.reach("forecast_rounds_total", 3)
        assert service.metric("lost_records_total") == 10
    assert site.hours() == [0, 1, 4, 5, 6]
    assert "retention" in logged(caplog, "records_lost")[0]["action"]


def test_a_group_whose_offsets_have_expired_resumes_from_its_state(site):
    def forgotten():
        return site.admin.delete_groups([site.prefix])[site.prefix] == "OK"

    site.send([*calm(range(2)), b"bad"])
    with site.serve() as service:
        service.reach("forecast_rounds_total", 2)
    wait_for(forgotten, "the group to go")
    site.send(calm([2]))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 1)
        assert service.metric("observations_total") == 5
    assert site.hours() == [0, 1, 2]
    assert len(site.read("dead-letters")) == 1


def test_a_broker_that_is_down_at_the_start_and_restarts_later_is_waited_for(tmp_path, caplog):
    require_java()
    broker = Broker(tmp_path)
    with running(job(broker.address, "waiting")) as service:
        service.until(lambda: logged(caplog, "kafka_unavailable"), "a retry")
        assert service.metrics.alive and not service.metrics.ready
        with broker, Site(broker.address, prefix="waiting") as site:
            site.send(calm(range(2)))
            service.until(lambda: site.hours() == [0, 1] and service.metrics.ready)
            broker.kill()
            service.until(lambda: not service.metrics.ready, "not being ready")
            broker.start()
            site.send(calm(range(2, 4)))
            service.until(lambda: service.metrics.ready and len(site.hours()) >= 4)
            assert site.hours() == [0, 1, 2, 3]


def test_the_rest_keeps_what_it_has_learned_when_stations_and_models_change(site):
    site.send(calm(range(40)))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 40)
    six = line_of_stations(6)
    changed = type(six)(six.name, six.stations[1:])
    more = EngineSettings(models=("persistence", "adaptive"), samples=0)
    site.send(calm([40], range(1, 6)))
    with site.serve(networks=[changed], engine=more) as service:
        service.reach("forecast_rounds_total", 1)
        cases = {"model": "persistence", "station": "S3", "horizon": "1"}
        service.until(lambda: service.metric("rolling_cases", **cases) == 40, "the kept scores")
    status = {(f["model"], f["station"]): f["status"] for f in site.read("forecasts")[200:]}
    assert [status["persistence", f"S{s}"] for s in range(1, 6)] == ["ok"] * 4 + ["warming_up"]
    assert len(status) == 10


def flipped(value):
    return value[:-1] + bytes([value[-1] ^ 1])


def newer(value):
    return value[:4] + (snapshot.FORMAT_VERSION + 1).to_bytes(2) + value[6:]


@pytest.mark.parametrize(
    ("key", "spoil", "cause"),
    [
        ("network/line/engine#0", flipped, "damaged"),
        ("network/line/engine#0", lambda value: None, "damaged"),
        ("network/line/stream#0", newer, "newer release"),
        ("partition/0#0", lambda value: b"rubbish", "damaged"),
    ],
)
def test_unusable_state_is_refused_and_left_as_it_is(site, key, spoil, cause):
    site.send(calm(range(2)))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 2)
    site.store(key, spoil(site.state()[0, key]))
    stored = site.state()
    site.send(calm([2]))
    with site.serve() as service:
        assert cause in service.refusal()
    assert site.state() == stored
    assert site.hours() == [0, 1]


def test_a_service_whose_state_was_deleted_starts_cold_from_the_groups_offsets(site):
    site.send(calm(range(2)))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 2)
    wait_for(lambda: site.committed() == 10, "the offsets")
    site.admin.delete_topics([site.name("state")])
    wait_for(lambda: site.name("state") not in site.admin.list_topics(), "the topic to go")
    site.send(calm([2]))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 1)
    assert site.hours() == [0, 1, 2]


def test_a_state_topic_that_is_not_compacted_is_reported(site, caplog):
    site.admin.create_topics([site.name("state")], wait_for_metadata=True)
    with site.serve() as service:
        service.until(lambda: service.metrics.ready)
    assert "cleanup.policy" in logged(caplog, "state_not_compacted")[0]["action"]


def test_a_commit_that_fails_publishes_nothing_and_its_work_is_done_again(site, monkeypatch):
    def fail_once(producer, commit=KafkaProducer.commit_transaction):
        monkeypatch.setattr(KafkaProducer, "commit_transaction", commit)
        raise errors.KafkaConnectionError("cut off with its records sent")

    monkeypatch.setattr(KafkaProducer, "commit_transaction", fail_once)
    site.send([*calm([0]), b"bad", *storm([1])])
    with site.serve() as service:
        service.reach("forecast_rounds_total", 2)
        assert service.metric("observations_total") == 10
    assert site.hours() == [0, 1]
    assert (len(site.read("alerts")), len(site.read("dead-letters"))) == (5, 1)
