"""Three brokers: replication, and a short run of the drills that kill them."""

import pytest
from kafka.admin import ConfigResource

from simulators import failover
from simulators.cluster import Cluster
from simulators.crashes import comparison
from simulators.drill import Drill
from tests.kafka import require_java
from tests.service.site import job, logged


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    require_java()
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


def replication(site, name):
    (partition,) = site.admin.describe_topics([name])[0]["partitions"]
    asked = ConfigResource("topic", name, ["min.insync.replicas"])
    configs = site.admin.describe_configs([asked], config_filter="all")["topic"][name]
    return len(partition["replica_nodes"]), int(configs["min.insync.replicas"]["value"])


def test_new_topics_have_three_replicas_and_two_in_sync_and_weaker_ones_are_named(site, caplog):
    weaker = {site.name("alerts"): {}, site.name("forecasts"): {"replication_factor": 3}}
    site.admin.create_topics(weaker, wait_for_metadata=True)
    with site.serve() as service:
        service.until(lambda: service.metrics.ready)
    assert replication(site, site.name("state")) == (3, 2)
    assert replication(site, site.name("dead-letters")) == (3, 2)
    assert replication(site, site.name("alerts")) == (1, 1)
    assert len(logged(caplog, "weak_replication")) == 2
    assert f"{site.name('alerts')} has a replication factor of 1" in caplog.text
    site.admin.delete_topics(list(weaker))  # or a broker's death would leave them offline


def test_the_number_of_replicas_can_be_set(site):
    topics = job(site.address, site.prefix, kafka={"replication_factor": 2}).topics
    topics.create(site.admin, topics.alerts)
    assert replication(site, topics.alerts) == (2, 1)


@pytest.mark.parametrize("run", [failover.run, comparison.run], ids=["failover", "crashes"])
def test_a_short_drill_passes(broker, tmp_path, capsys, run):
    drill = Drill(broker, tmp_path, short=True)
    run(drill)
    printed = capsys.readouterr().out
    assert drill.passed and "\nok " in f"\n{printed}", printed
