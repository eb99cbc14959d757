"""The state that each release wrote still opens."""

import numpy as np
import pytest

from streamwind import __version__
from streamwind.engine import snapshot
from streamwind.engine.alerts.alert import Level
from streamwind.engine.settings import EngineSettings
from streamwind.models.registry import MODELS
from streamwind.service.kafka.state_store import StateStore, network_keys
from streamwind.service.kafka.topics import Topics
from streamwind.service.stream import NetworkStream
from tests.service.site import storm
from tests.service.stored_state import FARM, FOLDER, HALTED, HOURS, NETWORK, read

RELEASES = sorted(FOLDER.iterdir())


def decoded(path, *names):
    store = StateStore("state", 0)
    for key, value in read(path).items():
        store.apply(key.rpartition("#")[0], int(key.rpartition("#")[2]), value)
    return [store.load(name) for name in names]


def without_added_inputs(exported, columns):
    """A ridge's state or its pending cases, in the stored `columns` alone."""

    def kept(now, then):
        shared = [name in then["shared"] for name in now["shared"]]
        theirs = [name in then["per_neighbour"] for name in now.get("per_neighbour", ())]
        return np.array(shared + theirs * len(now.get("neighbours", [[]])[0]))

    if "issued" in exported:
        masks = {key: kept(exported["columns"][key], columns[key]) for key in columns}
        issued = {k: v[..., masks.get(k, slice(None))] for k, v in exported["issued"].items()}
        return exported | {"issued": issued, "columns": columns}
    mask = kept(exported["columns"], columns)
    vectors = {key: exported[key][..., mask] for key in ("moment", "coefficients")}
    gram = exported["gram"][..., np.outer(mask, mask)[np.tril_indices(len(mask))]]
    return exported | vectors | {"gram": gram, "columns": columns}


def assert_kept(stored, exported, place):
    """A later release may add to the state, but drops none of it unnoticed."""
    if isinstance(stored, dict):
        if "columns" in stored:
            exported = without_added_inputs(exported, stored["columns"])
        for key in stored:
            assert_kept(stored[key], exported[key], f"{place}.{key}")
    else:
        np.testing.assert_equal(exported, stored, err_msg=place)


def test_this_release_has_stored_every_model_and_every_kind_of_record():
    names = (*network_keys("line"), "partition/0")
    stream, engine, checkpoint = decoded(FOLDER / f"{__version__}.zip", *names)
    assert engine["models"].keys() == MODELS.keys()
    assert all(stream["intake"][hours] for hours in ("open", "closed", "amended"))
    assert checkpoint["behind"] == {"halted": 0}


@pytest.mark.parametrize(
    ("path", "network"),
    [
        pytest.param(path, network, id=f"{path.stem}-{network.name}")
        for path in RELEASES
        for network in (NETWORK, FARM)
        if (path.stem, network.name) != ("0.1.0", FARM.name)  # which knew no farms
    ],
)
def test_a_stored_state_opens_whole(path, network):
    stored = decoded(path, *network_keys(network.name))
    stream = NetworkStream(network, EngineSettings(models=tuple(stored[1]["models"])), 600, 0)
    stream.restore_state(*decoded(path, *network_keys(network.name)))
    exported = {"stream": stream.export_state(), "engine": stream.engine.export_state()}
    # The small state is the newer in what both hold, such as the alert levels.
    newer = {key: value for key, value in stored[0].items() if key in stored[1]}
    expected = {"stream": stored[0], "engine": stored[1] | newer}
    assert_kept(expected, snapshot.decode(snapshot.encode(exported)), path.stem)


@pytest.mark.parametrize("path", RELEASES, ids=lambda path: path.stem)
def test_a_service_resumes_from_a_stored_state(site, path):
    engine, checkpoint = decoded(path, "network/line/engine", "partition/0")
    Topics.under(site.prefix).create(site.admin)
    for key, value in read(path).items():
        site.store(key, value)
    if "topic_id" in checkpoint:  # or it would be taken for another topic of the same name
        (topic,) = site.admin.describe_topics([site.name("observations")])
        moved = checkpoint | {"topic_id": str(topic["topic_id"])}
        site.store("partition/0#0", snapshot.encode(moved))
    site.send([b"already dealt with"] * checkpoint["offset"])
    site.send(storm([HOURS], range(3), network="line"))
    settings = EngineSettings(models=tuple(engine["models"]), samples=0)
    with site.serve(networks=[NETWORK, HALTED], engine=settings) as service:
        service.reach("forecast_rounds_total", 1)
        assert service.metric("network_up") == 2
        scored = {"model": "spde", "station": "S0", "horizon": "1"}
        service.until(lambda: service.metric("rolling_cases", **scored) == HOURS, "the kept scores")
    assert site.hours() == [HOURS] * len(engine["models"])
    assert "warming_up" not in {forecast["status"] for forecast in site.read("forecasts")}
    assert [letter["reason"] for letter in site.read("dead-letters")] == ["stray_time"]
    levels = zip(NETWORK.ids, engine["alerts"]["levels"], strict=True)
    rising = [(name, Level(level).label) for name, level in levels if level != Level.CUT_OUT]
    assert [(alert["station"], alert["previous"]) for alert in site.read("alerts")] == rising
