"""Several networks, partitions and workers, through a real broker."""

import time

import pytest
from kafka import KafkaProducer
from kafka.coordinator.assignors.roundrobin import RoundRobinPartitionAssignor

from streamwind.engine.engine import Engine
from streamwind.errors import InputError
from streamwind.service.kafka.topics import partition_for
from tests.service.site import Site, calm, job, logged, storm
from tests.support import line_of_stations

# With one partition both live on it, and with two they part.
STAYS, MOVES = (line_of_stations(5, name) for name in ("north", "south"))
BOTH = {"networks": [STAYS, MOVES]}


def both(make, hours):
    return [r for hour in hours for name in ("north", "south") for r in make([hour], network=name)]


def test_a_networks_partition_is_where_kafka_puts_records_keyed_by_its_name(broker):
    with Site(broker.address, partitions=7) as site:
        for name in ("north", "south", "columbia", "Île"):
            receipt = site.producer.send(site.name("observations"), b"{}", name.encode()).get()
            assert receipt.partition == partition_for(name, 7)
    assert [partition_for(network.name, 2) for network in (STAYS, MOVES)] == [0, 1]


def test_records_on_the_wrong_partition_are_forwarded_and_counted(broker):
    with Site(broker.address, partitions=2) as site, site.serve(**BOTH) as service:
        site.send(both(calm, range(3)), partition=0)
        service.reach("forecast_rounds_total", 6)
        assert service.metric("forwarded_records_total") == 15
        assert service.metric("observations_total") == 30
        assert site.hours(network="north") == site.hours(network="south") == [0, 1, 2]


def test_a_second_worker_takes_a_network_over_during_an_alert_and_then_the_rest(broker):
    with Site(broker.address, partitions=2) as site, site.serve(**BOTH) as first:
        site.send([*both(calm, [0]), *both(storm, [1])])
        first.reach("forecast_rounds_total", 4)
        with site.serve(**BOTH) as second:
            second.until(lambda: first.metric("network_up") == second.metric("network_up") == 1)
            site.send(both(storm, [2]))
            second.reach("forecast_rounds_total", 1)
            first.stop.set()
            site.send(both(storm, [3]))
            second.until(lambda: len(site.read("forecasts")) >= 40, "every forecast")
        assert site.hours(network="north") == site.hours(network="south") == [0, 1, 2, 3]
        assert site.levels() == [("cut_out", False)] * 2


@pytest.mark.parametrize("delay", [0, 0.3], ids=["quick rebalance", "longer than a poll"])
def test_a_network_takes_its_state_along_when_partitions_are_added(site, monkeypatch, delay):
    def assign_slowly(_, cluster, members, assign=RoundRobinPartitionAssignor.assign):
        time.sleep(delay)
        return assign(cluster, members)

    monkeypatch.setattr(RoundRobinPartitionAssignor, "assign", assign_slowly)
    site.send(both(calm, range(30)))
    with site.serve(**BOTH, client={"metadata_max_age_ms": 200}) as service:
        service.reach("forecast_rounds_total", 60)
        site.admin.create_partitions({site.name("observations"): 2})
        site.send(both(calm, [30]), partition=0)
        service.until(lambda: (1, "network/south/engine#0") in site.state(), "the move")
        site.send(both(calm, [31]), partition=0)
        service.until(lambda: len(site.read("forecasts")) >= 320, "every forecast")
    assert site.hours(network="north") == site.hours(network="south") == list(range(32))
    assert {forecast["status"] for forecast in site.read("forecasts")[-10:]} == {"ok"}
    assert (0, "network/south/engine#0") not in site.state()


@pytest.mark.parametrize("last_topic", ["alerts", "state"], ids=["early", "late"])
def test_a_worker_fenced_in_mid_transaction_commits_nothing_and_starts_again(
    site, caplog, monkeypatch, last_topic
):
    def send_and_be_fenced(producer, topic, *record, send=KafkaProducer.send, **place):
        receipt = send(producer, topic, *record, **place)
        if topic == site.name(last_topic) and record[0] is not None:
            receipt.get()
            monkeypatch.setattr(KafkaProducer, "send", send)
            successor.init_transactions()
        return receipt

    caplog.set_level("INFO", "streamwind")
    successor = KafkaProducer(bootstrap_servers=site.address, transactional_id=f"{site.prefix}-0")
    site.send(storm([0], range(40)))
    monkeypatch.setattr(KafkaProducer, "send", send_and_be_fenced)
    with site.serve(networks=[line_of_stations(40)]) as service:  # its state takes several records
        service.until(lambda: service.metric("forecast_rounds_total"))
    successor.close()
    assert site.hours() == [0] and site.levels() == [("cut_out", False)]
    assert len(logged(caplog, "partition_assigned")) == 2


def test_a_fault_halts_one_network_alone_which_later_catches_up(site, monkeypatch):
    def faulty_step(engine, readings, step=Engine.step):
        if engine.network.name == "south":
            raise RuntimeError("a bug")
        return step(engine, readings)

    site.send(both(calm, range(2)))
    with site.serve(**BOTH) as service:
        service.reach("forecast_rounds_total", 4)
        with monkeypatch.context() as patch:
            patch.setattr(Engine, "step", faulty_step)
            site.send([*both(calm, range(2, 5)), b"bad"])
            service.reach("forecast_rounds_total", 5, network="north")
        assert service.metric("network_up", network="south") == 0
    with site.serve(**BOTH) as service:
        service.reach("forecast_rounds_total", 3, network="south")
        assert service.metric("observations_total", network="north") == 0
    assert site.hours(network="north") == site.hours(network="south") == list(range(5))
    assert len(site.read("dead-letters")) == 1


def test_a_worker_may_be_a_static_member_of_a_group_with_another_name(site):
    site.send(calm([0]))
    with site.serve(client={"group_id": f"{site.prefix}-own", "group_instance_id": "a"}) as service:
        service.reach("forecast_rounds_total", 1)
    assert f"{site.prefix}-own" in [group["group_id"] for group in site.admin.list_groups()]


def test_two_services_in_one_interpreter_have_metrics_of_their_own(broker, site):
    with Site(broker.address) as other, site.serve() as one, other.serve() as two:
        site.send(calm([0]))
        other.send(calm([0], range(2)))
        one.reach("observations_total", 5)
        two.reach("observations_total", 2)


def test_a_network_above_the_limit_of_stations_is_refused():
    with pytest.raises(InputError, match="501 stations and the limit is 500"):
        job("127.0.0.1:9092", "wind", networks=[line_of_stations(501)])
