"""Stored offsets that no longer mean what they did, and records that must wait."""

import threading

import pytest
from kafka import KafkaProducer

from streamwind.datasets.storm import simulate
from streamwind.engine import snapshot
from streamwind.errors import InputError
from streamwind.network.readings import hourly_records
from streamwind.service.kafka import cursor
from streamwind.service.records.encoding import encode
from tests.service.site import calm, logged, storm
from tests.service.test_workers import BOTH, both


def recreate(site, records):
    name = site.name("observations")
    site.producer.close()  # or it would have the broker create the topic
    site.admin.delete_topics([name])
    site.admin.create_topics([name], wait_for_metadata=True)
    site.producer = KafkaProducer(bootstrap_servers=site.address)
    site.send(records)


def test_a_topic_that_is_made_again_is_read_whole_whether_the_worker_is_down_or_up(site, caplog):
    site.send(calm(range(2)))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 2)
    recreate(site, calm(range(2, 6)))  # longer than the old, so the stored offset is in range
    with site.serve() as service:
        service.reach("observations_total", 20)
        recreate(site, calm(range(6, 12)))
        service.until(lambda: len(site.hours()) >= 12, "the third topic's hours")
    assert site.hours() == list(range(12))
    assert [line["offset"] for line in logged(caplog, "topic_recreated")] == [10, 20]


def test_records_that_took_the_offsets_of_lost_ones_are_read(site, caplog):
    site.send(calm(range(2)))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 2)
    # As if it had read on to 15 before the broker lost all from 10.
    stored = snapshot.decode(site.state()[0, "partition/0#0"])
    site.store("partition/0#0", snapshot.encode(stored | {"offset": 15, "newest_offset": 14}))
    with site.serve() as service:
        service.until(lambda: logged(caplog, "offset_out_of_range"))
        site.send(calm([2]))
        service.reach("forecast_rounds_total", 1)
        assert service.metric("observations_total") == 5


def test_lag_and_the_log_show_a_storm_that_waits_behind_an_open_transaction(
    site, caplog, monkeypatch
):
    monkeypatch.setattr(cursor, "OPEN_TRANSACTION_SECONDS", 0.2)
    upstream = KafkaProducer(bootstrap_servers=site.address, transactional_id=f"up-{site.prefix}")
    upstream.init_transactions()
    upstream.begin_transaction()
    upstream.send(site.name("observations"), encode(calm([0])[0])).get()
    site.send([*calm([0])[1:], *storm([1])])
    with site.serve() as service:
        (line, *_) = service.until(lambda: logged(caplog, "transaction_open"), "the warning")
        assert (line["topic"], line["offset"]) == (site.name("observations"), 0)
        service.reach("consumer_lag_records", 10)
        upstream.commit_transaction()
        service.reach("forecast_rounds_total", 2)
        service.until(lambda: service.metric("consumer_lag_records") == 0, "no lag")
    upstream.close()
    assert site.levels()[-1] == ("cut_out", False)


@pytest.mark.parametrize("restarted", [False, True])
def test_other_networks_alert_while_one_learns_its_history_and_it_misses_nothing(site, restarted):
    rest_of_the_year = threading.Event()

    def long_history(network):
        first, *rest = hourly_records(simulate(network, 3))
        yield first
        rest_of_the_year.wait(120)
        yield from rest

    def history(network):
        return long_history(network) if network.name == "south" else ()

    site.send([*both(calm, [3]), b"bad", *both(storm, [4])])
    with site.serve(**BOTH, history=history) as service:
        service.until(lambda: site.levels() == [("cut_out", False)], "the north's alert")
        # What ServiceNotReady, NetworkHalted, NetworkUnassigned and ConsumerLagging look at.
        service.until(lambda: service.metrics.ready and service.metric("network_up") == 2)
        assert service.metric("consumer_lag_records") == 0
        assert service.metric("backfill", network="south") == 1
        if not restarted:
            rest_of_the_year.set()
            service.reach("forecast_rounds_total", 2, network="south")
    if restarted:
        rest_of_the_year.set()
        with site.serve(**BOTH, history=history) as service:
            service.reach("forecast_rounds_total", 2, network="south")
    assert site.hours(network="north") == site.hours(network="south") == [3, 4]
    assert site.levels() == [("cut_out", False)] * 2
    assert len(site.read("dead-letters")) == 1


def test_a_history_that_cannot_be_read_is_refused(site):
    def history(network):
        yield from hourly_records(simulate(network, 1))
        raise InputError("history: past.csv is cut off")

    with site.serve(history=history) as service:
        assert "past.csv is cut off" in service.refusal()
