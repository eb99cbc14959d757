"""The compacted status topic, on a real broker."""

import json
import re

from jsonschema import validate

from streamwind.network import Network
from streamwind.service.records import status
from tests.engine.farm import Farm, breeze, turbines
from tests.service.site import calm, record, storm
from tests.support import ROOT, line_of_stations

SCHEMA = json.loads((ROOT / "docs" / "schemas" / "status.schema.json").read_text())
FARM = turbines(5)


def compacted(site):
    newest = {tuple(json.loads(r.key)): r.value for r in site.raw("status")}
    return {key: json.loads(value) for key, value in newest.items() if value}


def test_it_follows_the_alerts_and_a_record_is_written_only_when_it_changes(site):
    site.send(calm(range(2)))
    with site.serve(networks=[FARM]) as service:
        service.reach("forecast_rounds_total", 2)
    assert {value["level"] for value in compacted(site).values()} == {"clear"}
    written = len(site.raw("status"))
    with site.serve(networks=[FARM]) as service:
        site.send([*calm([1]), *storm([2], [0])])
        service.until(lambda: site.read("alerts"), "the alert")
    assert [json.loads(r.key)[2] for r in site.raw("status")[written:]] == ["S0", "ridge"]
    now, (alert,) = compacted(site), site.read("alerts")
    station, farm = now["line", "station", "S0"], now["line", "farm", "ridge"]
    assert (station["level"], station["speed"], station["megawatts_expected"]) == ("cut_out", 32, 2)
    assert station["as_of"] == station["since"] == farm["as_of"] == alert["as_of"]
    assert station["hourly_wind"]["speeds"][-3:] == [None, 6.0, 6.75]
    assert (farm["level"], farm["probability"], farm["megawatts_rated"]) == ("cut_out", 1, 10)
    for value in site.read("status"):
        validate(value, SCHEMA | {"additionalProperties": False})


def test_a_station_farm_or_network_that_has_gone_gets_a_tombstone(site):
    other = Network("other", line_of_stations(1).stations)
    site.send([record(0, 0, network="line")])
    with site.serve(networks=[FARM, other]) as service:
        service.until(lambda: service.metrics.ready and len(compacted(site)) == 7)
    assert compacted(site)["other", "station", "S0"]["level"] == "no_data"
    with site.serve(networks=[line_of_stations(2)]) as service:
        service.until(lambda: len(compacted(site)) < 7, "the tombstones")
    assert list(compacted(site)) == [("line", "station", "S0"), ("line", "station", "S1")]


def test_a_topic_that_is_made_again_is_filled_again(site):
    site.send(calm([0]))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 1)
    site.admin.delete_topics([site.name("status")])
    with site.serve() as service:
        service.until(lambda: service.metrics.ready and len(compacted(site)) == 5)


def test_ten_minute_wind_is_carried_with_its_limit():
    farm = Farm()
    farm.blow(breeze(8))
    station = json.loads(next(iter(status.records(farm.engine).values())))
    assert station["ten_minute_wind"]["speeds"][-8:] == breeze(8)
    assert station["ten_minute_wind"]["end"] == station["speed_time"] == station["as_of"]
    assert station["threshold"] == 25 > station["hourly_threshold"]


def test_the_manuals_examples_match_the_schema():
    section = (ROOT / "docs" / "messages.md").read_text().partition("## Status")[2]
    examples = re.findall(r"```json\n(.*?)```", section.partition("\n## ")[0], re.S)
    for example in map(json.loads, examples):
        validate(example, SCHEMA | {"additionalProperties": False})
    assert len(examples) == 2
