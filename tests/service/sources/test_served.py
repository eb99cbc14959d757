"""Sources on a real broker."""

import pytest

from streamwind.errors import InputError
from streamwind.service.check import Level
from tests.service.site import calm, job, logged, storm
from tests.service.sources.registry import Registry, avro_record
from tests.service.test_check import report
from tests.service.test_workers import BOTH

SCHEMA = avro_record("Wind", station="string", time="string", speed="double")


def source(site, kind, **keys):
    paths = {field: field for field in ("station", "time", "speed")}
    return {kind: {"topic": site.name(kind), **paths, **keys}}


def test_a_registry_that_is_down_holds_up_only_its_own_source_and_nothing_is_lost(site, caplog):
    with Registry() as registry:
        serialize = registry.serializer(SCHEMA)
        site.create("avro", 2)
        site.send_keyed("avro", [(r["station"], serialize(r)) for r in calm(range(4))])
        site.send_keyed("avro", [(None, b"{}")])
        sources = source(site, "avro", network="north", schema_registry=registry.url)
        sources |= source(site, "json", network="south")
        registry.fault = 503, {}
        with site.serve(**BOTH, sources=sources) as service:
            service.until(lambda: logged(caplog, "source_missing"))
            site.create("json", 1)
            site.send_keyed("json", [(None, record) for record in storm([0])])
            service.reach("forecast_rounds_total", 1, network="south")
            service.until(lambda: logged(caplog, "registry_unavailable"))
            assert service.metric("consumer_lag_records") == 21
            registry.fault = None
            service.reach("forecast_rounds_total", 4, network="north")
            service.reach("dead_letters_total", 1)
            assert service.metric("observations_total", outcome="accepted") == 25

            site.producer.close()  # or it would have the broker create the topic
            site.admin.delete_topics([site.name("avro")])
            with type(site)(site.address, prefix=site.prefix) as later:
                later.send_keyed("json", [(None, record) for record in storm([1])])
            service.until(lambda: site.hours(network="south") == [0, 1], "the other source")
    assert site.name("avro") not in site.admin.list_topics()
    assert site.hours(network="north") == [0, 1, 2, 3]
    (letter,) = site.read("dead-letters")
    assert (letter["reason"], letter["topic"]) == ("invalid_avro", site.name("avro"))
    assert site.raw("observations") == []


def test_check_shows_each_sources_records_as_read_and_what_is_wrong_with_the_others(site):
    for kind in ("good", "mistyped", "avro"):
        site.create(kind, 1)
    site.send_keyed("good", [(None, record | {"speed": 30}) for record in calm([0])])
    site.send_keyed("mistyped", [(None, record) for record in calm([0])])
    site.send_keyed("avro", [(None, b"\0\0\0\0\1")])
    with Registry() as registry:
        registry.fault = 401, {}
        sources = source(site, "good", unit="kn", gust="gusts") | source(site, "absent")
        sources |= source(site, "mistyped", speed="wind.speed")
        sources |= source(site, "avro", schema_registry=registry.url)
        found = report(job(site.address, site.prefix, sources=sources))
    assert f"Read on the topic {site.name('good')}" in found[Level.OK]
    assert "UTC: 15.4 m/s" in found[Level.OK] and "every station has a speed" in found[Level.OK]
    assert "gust: no record has anything at gusts" in found[Level.WARNING]
    assert "nothing is at wind.speed: the record has 'station'" in found[Level.WARNING]
    for fault in ("does not exist", "0 of the newest 5 records", "answers 401"):
        assert fault in found[Level.FAULT]


@pytest.mark.parametrize("keys", [{"network": "nowhere"}, {"topic": "wind.observations"}])
def test_a_source_for_no_network_or_on_one_of_the_services_topics_is_refused(keys):
    scada = {"topic": "scada", "station": "a", "time": "b", "speed": "c"} | keys
    with pytest.raises(InputError, match=f"sources.scada.{next(iter(keys))}"):
        job("127.0.0.1:9092", "wind", sources={"scada": scada})
