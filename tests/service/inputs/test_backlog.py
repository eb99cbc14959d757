"""A backlog on several partitions and workers, through a real broker."""

import itertools
import json
from dataclasses import replace

import pytest

from streamwind.datasets.storm import simulate
from streamwind.datasets.turbines import with_turbines
from streamwind.datasets.weather_model import simulate_runs
from streamwind.engine import snapshot
from streamwind.engine.settings import EngineSettings
from streamwind.hours import iso_minute
from streamwind.network import Network, Run
from streamwind.network.runs import in_order_known
from streamwind.service.inputs import reader
from streamwind.service.kafka.topics import Topics
from streamwind.service.records import encoding
from streamwind.service.records.runs import encode_run
from streamwind.service.stream import NetworkStream
from tests.engine.farm import turbines
from tests.service.site import Site, calm
from tests.service.test_workers import BOTH, both

FIRST, LAST = 120, 144  # a day of the simulation, with a storm
ENGINE = EngineSettings(models=("adaptive",), samples=3)
FARMS = [
    Network(name, [replace(s, id=f"{name}-{s.id}", farm=name) for s in turbines(4).stations])
    for name in ("east", "ridge")  # on the first two of three partitions
]
FIELDS = ("speed", "direction", "gust", "power")


def day_of(farm, seed):
    hours = list(itertools.islice(simulate(farm, LAST, seed), FIRST, None))
    known = range(3600 * (hours[0].hour - 12), 3600 * hours[-1].hour)
    runs = [run for run in simulate_runs(farm, LAST, seed) if run.available_time in known]
    return list(in_order_known(with_turbines(farm, hours, seed), runs))


@pytest.fixture(scope="module")
def day():
    """Each network's records, and its replay's forecasts and alerts."""
    records = {farm.name: day_of(farm, seed) for seed, farm in enumerate(FARMS)}
    forecasts, alerts = [], []
    for farm in FARMS:
        for issue in NetworkStream(farm, ENGINE, 0, 0)._pipeline.replay(records[farm.name]):
            alerts += [json.loads(encoding.encode(a.to_record(False, True))) for a in issue.alerts]
            if hasattr(issue, "forecasts"):
                forecasts += map(json.loads, encoding.forecasts(farm, issue, ENGINE))
    assert {alert["network"] for alert in alerts if alert["level"] == "cut_out"} == set(records)
    assert all(forecast["horizons"][0]["guided"] for forecast in forecasts[-20:])
    return records, forecasts, alerts


def sent(farm, record):
    """When it became known, its station, and its value."""
    if isinstance(record, Run):
        return record.available_time - 0.5, record.station, encode_run(farm.name, record)
    fields = {"station": farm.ids[record.station], "time": iso_minute(record.end), "minutes": 10}
    return (
        60 * record.end,
        fields["station"],
        fields | dict(zip(FIELDS, record.values, strict=True)),
    )


def by_network(outputs):
    return sorted(outputs, key=lambda output: output["network"])


@pytest.mark.parametrize(
    ("topic", "keyed", "running"),
    [("observations", True, False), ("observations", False, True), ("scada", True, False)],
    ids=["by station", "unkeyed, to running workers", "a source by station"],
)
def test_a_days_backlog_on_three_partitions_and_two_workers_equals_its_replay(
    broker, day, monkeypatch, topic, keyed, running
):
    def send():
        log = sorted((sent(f, r) for f in FARMS for r in records[f.name]), key=lambda s: s[0])
        values = [(station if keyed else None, value) for _, station, value in log]
        own = [each for each in values if topic == "observations" or isinstance(each[1], bytes)]
        site.send_keyed("observations", own)
        site.send_keyed("scada", [each for each in values if topic == "scada" and each not in own])

    records, forecasts, alerts = day
    monkeypatch.setattr(reader, "FETCH_BYTES", 1)  # a batch at a time, so that some run ahead
    monkeypatch.setattr(reader, "QUEUED_RECORDS", 50)
    with Site(broker.address, partitions=3) as site:
        site.create("scada", 3)
        scada = {name: name for name in ("station", "time", *FIELDS)} | {"minutes": 10}
        sources = {"scada": scada | {"topic": site.name("scada")}} if topic == "scada" else {}
        options = {"networks": FARMS, "engine": ENGINE, "sources": sources}
        Topics.under(site.prefix).create(site.admin)
        if not running:
            send()
        with site.serve(**options) as first, site.serve(**options) as second:
            if running:
                second.until(lambda: first.metric("network_up") == second.metric("network_up") == 1)
                send()
            site.await_forecasts(len(forecasts))
        assert by_network(site.read("forecasts")) == forecasts
        assert by_network(site.changes()) == alerts
        assert site.read("dead-letters") == []


def test_what_the_first_release_had_forwarded_is_not_taken_again_and_the_rest_is(broker):
    with Site(broker.address, partitions=2) as site:
        topics = Topics.under(site.prefix)
        topics.create(site.admin)
        site.send(both(calm, [0]), partition=0)
        site.send(calm([0], network="south"), partition=1)  # as that release forwarded them
        site.send(both(calm, [1]), partition=0)
        site.store("partition/0#0", snapshot.encode({"offset": 10, "behind": {}}))
        with site.serve(**BOTH) as service:
            service.reach("forecast_rounds_total", 3)
            assert service.metric("observations_total") == 15
            assert service.metric("duplicate_observations_total") == 0
        assert (site.hours(network="north"), site.hours(network="south")) == ([1], [0, 1])


def test_a_record_under_another_networks_name_reaches_its_own_once(broker):
    with Site(broker.address, partitions=2) as site, site.serve(**BOTH) as service:
        site.send_keyed("observations", [("north", r) for r in calm([0], network="south")])
        service.reach("forecast_rounds_total", 1, network="south")
        assert (
            service.metric("forwarded_records_total") == service.metric("observations_total") == 5
        )
