"""`streamwind check`, on a real broker."""

import time

from simulators.broker import free_port
from simulators.rig import write_config
from streamwind.errors import InputError
from streamwind.service.check import Level, check
from tests.service.site import LINE, calm, job, logged, record
from tests.support import run_streamwind


def report(job):
    findings = [finding for _, section in check(job) for finding in section]
    return {level: "\n".join(f.message for f in findings if f.level == level) for level in Level}


def traces(site):
    transactions = [
        t.transactional_id for ts in site.admin.list_transactions().values() for t in ts
    ]
    groups = [group["group_id"] for group in site.admin.list_groups()]
    return sorted(n for n in site.admin.list_topics() + groups + transactions if site.prefix in n)


def test_it_shows_the_newest_wind_as_read_and_the_silent_stations_and_leaves_no_trace(
    site, tmp_path
):
    knots = record(2, 3, 30, unit="kn", direction=270, minutes=10)
    site.send([*calm(range(3), range(4)), b"{", knots])
    result = run_streamwind("check", "--config", write_config(tmp_path, site, [LINE]))
    assert (result.returncode, result.stderr) == (0, "")
    for line in (
        "cut-out at 25.0 m/s over ten minutes",
        f"Write on the transactional id {site.prefix}-0",
        f"{site.prefix}.state will be created, with 1 replica",
        "13 of the newest 14 records would be read",
        "1 dead letter for invalid_json, as at partition 0, offset 12",
        "UTC: 15.4 m/s, from 270°",
        "no speed among those records from 'S4'\n",
    ):
        assert line in result.stdout
    assert traces(site) == [site.name("observations")]


def test_with_no_broker_it_exits_2(site, tmp_path):
    config = write_config(tmp_path, site, [LINE])
    text = config.read_text().replace(site.address, f"127.0.0.1:{free_port()}")
    config.write_text(f"{text}bootstrap_timeout_ms = 100\n")
    result = run_streamwind("check", "--config", config)
    assert result.returncode == 2 and "cannot reach Kafka" in result.stdout


def test_it_does_not_disturb_a_running_worker(site, caplog):
    caplog.set_level("INFO", "streamwind")
    site.send(calm([0]))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 1)
        before = site.admin.describe_transactions([f"{site.prefix}-0"])[f"{site.prefix}-0"]
        found = report(job(site.address, site.prefix))
        site.send(calm([1]))
        service.reach("forecast_rounds_total", 2)
        after = site.admin.describe_transactions([f"{site.prefix}-0"])[f"{site.prefix}-0"]
    assert not found[Level.FAULT] and "state is compacted" in found[Level.OK]
    assert before.producer_epoch == after.producer_epoch
    assert len(logged(caplog, "partition_assigned")) == 1


def test_each_fault_is_told_though_another_comes_first(site):
    def history(network):
        raise InputError("history: past.csv is cut off")

    state = {"num_partitions": 1, "configs": {"max.message.bytes": "100000"}}
    site.admin.create_topics({site.name("state"): state}, wait_for_metadata=True)
    telegraf = {"tags": {"turbine": "S0"}, "fields": {"speed": 8}, "timestamp": time.time()}
    site.send([*calm(range(3)), *[telegraf] * 6])
    found = report(job(site.address, site.prefix, history=history))
    for fault in (
        "past.csv",
        "retention deletes state",
        "max.message.bytes",
        "15 of the newest 21",
    ):
        assert fault in found[Level.FAULT]
    assert "the record has no 'station'" in found[Level.WARNING]


def test_more_replicas_than_brokers_is_a_fault_to_the_check_and_the_worker(site):
    with site.serve(kafka={"replication_factor": 3}) as service:
        assert "too few brokers for 3 replicas" in service.refusal()
        assert "too few brokers for 3 replicas" in report(service.job)[Level.FAULT]
    assert site.name("state") not in site.admin.list_topics()
