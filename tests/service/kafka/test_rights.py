"""The rights in the manual's table are enough, and each is needed, for a SCRAM user."""

import re

import pytest
from kafka.admin import (
    ACL,
    ACLOperation,
    ACLPermissionType,
    ACLResourcePatternType,
    ResourcePattern,
    ResourceType,
)

from simulators.rig import wait_for
from streamwind.service.check import Level, check
from streamwind.service.kafka.topics import Topics
from tests.service.site import Site, job, logged, running, storm
from tests.service.test_workers import BOTH, both
from tests.support import ROOT

ROW = re.compile(r"^\| ([a-z ]+) \| `(<prefix>.*?)` \| (.*?) \| (.*?) \|$", re.M)
MANUAL = (ROOT / "docs" / "operations.md").read_text().partition("### Rights")[2]
DOCUMENTED = {
    (resource, name, right): needed == "always"
    for resource, name, rights, needed in ROW.findall(MANUAL)
    for right in rights.split(", ")
}
ALWAYS = [right for right, always in DOCUMENTED.items() if always]
OPTIONAL = {("topic", "<prefix>.status", "Write"), ("topic", "<prefix>.*", "DescribeConfigs")}


def grant(site, rights):
    acls = [
        ACL(
            "User:least",
            "*",
            ACLOperation[re.sub("(?<=.)(?=[A-Z])", "_", right).upper()],
            ACLPermissionType.ALLOW,
            ResourcePattern(
                ResourceType[resource.upper().replace(" ", "_")],
                name.replace("<prefix>", site.prefix).removesuffix("*"),
                ACLResourcePatternType["PREFIXED" if name.endswith("*") else "LITERAL"],
            ),
        )
        for resource, name, right in rights
    ]
    assert not site.admin.create_acls(acls)["failed"]
    wait_for(lambda: site.admin.describe_acls(acls[-1])[0], "the rights")
    return acls


def least(broker, site, **client):
    return job(broker.secured, site.prefix, client=broker.scram | client, **BOTH)


def found(job, level):
    return [f.message for _, findings in check(job) for f in findings if f.level == level]


def use_every_right(site):
    """Only a record under another network's name is forwarded to the observations."""
    site.send([b"bad", *both(storm, [0])], partition=0)
    site.send_keyed("observations", [("north", storm([0], network="south")[0])])


@pytest.fixture
def site(broker):
    with Site(broker.address, partitions=2) as topics:
        yield topics


def test_the_documented_rights_are_enough_to_create_topics_and_follow_added_partitions(
    broker, caplog
):
    with Site(broker.address) as site:
        grant(site, DOCUMENTED)
        service_job = least(broker, site, sasl_mechanism="SCRAM-SHA-256", metadata_max_age_ms=200)
        assert found(service_job, Level.FAULT) == []
        with running(service_job) as service:
            service.until(lambda: service.metrics.ready)
            site.admin.create_partitions({site.name("observations"): 2})
            service.until(lambda: (1, "network/south/stream#0") in site.state(), "the move")
            use_every_right(site)
            service.until(lambda: len(site.read("alerts")) == 10, "the alerts")
    for event in ("right_missing", "compaction_unchecked", "status_unavailable"):
        assert not logged(caplog, event)


def test_with_no_right_to_describe_configuration_or_publish_status_it_warns_and_goes_on(
    broker, site, caplog
):
    Topics.under(site.prefix).create(site.admin)
    grant(site, ALWAYS)
    use_every_right(site)
    with running(least(broker, site)) as service:
        service.reach("forecast_rounds_total", 2)
    assert "DescribeConfigs" in logged(caplog, "compaction_unchecked")[0]["action"]
    assert logged(caplog, "status_unavailable")
    warnings = "".join(found(least(broker, site), Level.WARNING))
    assert "compaction is unchecked" in warnings and "no status is published" in warnings


def test_a_worker_whose_right_to_publish_status_is_withdrawn_goes_on(broker, site, caplog):
    status = ("topic", "<prefix>.status", "Write")
    grant(site, [right for right in DOCUMENTED if right != status])
    granted = grant(site, [status])
    with running(least(broker, site)) as service:
        service.until(lambda: service.metrics.ready and site.read("status"))
        site.admin.delete_acls(granted)
        wait_for(lambda: not site.admin.describe_acls(granted[0])[0], "the withdrawal")
        use_every_right(site)
        service.until(lambda: len(site.read("alerts")) == 10, "the alerts")
    assert logged(caplog, "status_unavailable")


@pytest.mark.parametrize(
    "withheld", [right for right in DOCUMENTED if right not in OPTIONAL], ids=" ".join
)
def test_a_missing_right_is_named_by_the_check_and_by_the_worker_as_it_exits(
    broker, site, withheld
):
    resource, name, right = withheld
    if right == "Alter":
        state = {"num_partitions": 1, "configs": {"cleanup.policy": "compact"}}
        site.admin.create_topics({site.name("state"): state}, wait_for_metadata=True)
    grant(site, [other for other in DOCUMENTED if other != withheld])
    use_every_right(site)
    named = f"lacks {right} on the {resource} {name.replace('<prefix>', site.prefix).rstrip('*')}"
    assert any(named in fault for fault in found(least(broker, site), Level.FAULT))
    with running(least(broker, site)) as service:
        assert named in service.refusal()
