"""Real records, and the manual's examples, against the published JSON Schemas."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from jsonschema import validate
from scipy import stats

from simulators.rig import observations
from streamwind.datasets.storm import simulate
from streamwind.engine.settings import EngineSettings
from streamwind.readers import read_frame
from streamwind.service.produce import produce
from streamwind.service.records.decoding import Reason
from tests.service.site import Site, job
from tests.support import ROOT, line_of_stations

PAGE = (ROOT / "docs" / "messages.md").read_text()
KINDS = ("observation", "forecast", "alert", "dead-letter")


def schema(kind):
    return json.loads((ROOT / "docs" / "schemas" / f"{kind}.schema.json").read_text())


@pytest.fixture(scope="module")
def published(broker):
    """Each topic's records, from a storm, under models that between them have every law."""
    network = line_of_stations(3)
    hours = list(simulate(network, 140))[100:]
    table = read_frame(pd.DataFrame(observations(network, hours)).drop(columns="network")).records
    engine = EngineSettings(
        models=("adaptive", "spde:paper", "spde:gamma", "persistence"), samples=2
    )
    with Site(broker.address) as site:
        site.send([b"\xff"])
        produce(table, {network.name: network}, job(site.address, site.prefix).service.kafka)
        with site.serve(networks=[network], engine=engine) as service:
            service.reach("forecast_rounds_total", len(hours))
        values = {kind: [record.value for record in site.raw(f"{kind}s")] for kind in KINDS}
    values["observation"].remove(b"\xff")
    return {
        kind: [json.loads(v, parse_constant=pytest.fail) for v in values[kind]] for kind in KINDS
    }


@pytest.mark.parametrize("kind", KINDS)
def test_published_records_match_their_schema_and_have_no_other_fields(published, kind):
    assert published[kind]
    records = {"type": "array", "items": {"$ref": "#/$defs/record"}}
    closed = schema(kind) | {"additionalProperties": False}
    validate(published[kind], records | {"$defs": closed.pop("$defs", {}) | {"record": closed}})


def test_the_manuals_examples_match_the_schemas_and_it_lists_every_reason():
    examples = re.findall(r"```json\n(.*?)```", PAGE, re.S)
    for kind, example in zip(KINDS, [e for e in examples if '"kind"' not in e], strict=True):
        validate(json.loads(example), schema(kind))
    assert schema("dead-letter")["properties"]["reason"]["enum"] == list(Reason)
    assert [reason for reason in Reason if f"| `{reason}` |" not in PAGE] == []


def cdf_as_the_manual_gives_it(law, speed):
    if law["family"] == "tabulated":
        return np.interp(speed, law["quantiles"], law["levels"])
    gamma = stats.gamma(law["shape"], scale=law["scale"]).cdf
    if law["family"] == "gamma":
        return gamma(speed)
    rate, threshold = law["exceedance_rate"], law["threshold"]
    tail = rate * stats.genpareto(law["tail_shape"], threshold, law["tail_scale"]).cdf(speed)
    if law["family"] == "mixture":
        return (1 - rate) * gamma(speed) + tail
    body = (1 - law["calm"] - rate) * gamma(min(speed, threshold)) / gamma(threshold)
    return law["calm"] + body + tail


def test_a_reader_can_rebuild_each_law_from_its_parameters(published):
    families = set()
    for forecast in published["forecast"][-12:]:
        ahead = forecast["horizons"][0]
        families.add(ahead["distribution"]["family"])
        for level, speed in ahead["quantiles"].items():
            rebuilt = cdf_as_the_manual_gives_it(ahead["distribution"], speed)
            assert rebuilt == pytest.approx(float(level), abs=1e-4)
    assert families == {"spliced", "mixture", "gamma", "tabulated"}
