"""The configurations that 0.1.0 supplied and documented. test_storm.py runs its rules."""

import re
import tomllib

import pytest
import yaml

from streamwind.config import load_config
from tests.monitoring import released


def configurations():
    yield "demo", (released.ROOT / "deploy/demo/streamwind.toml").read_text()
    configmap = yaml.safe_load((released.ROOT / "deploy/kubernetes/configmap.yaml").read_text())
    yield "kubernetes", configmap["data"]["streamwind.toml"]
    for page in [released.ROOT / "README.md", *(released.ROOT / "docs").iterdir()]:
        for block in re.findall(r"^```toml\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
            yield page.name, block


def assert_read_as(written, read, folder):
    if isinstance(written, dict):
        for key, value in written.items():
            assert_read_as(value, read[key], folder)
    elif isinstance(written, list):
        for value, each in zip(written, read, strict=True):
            assert_read_as(value, each, folder)
    else:
        assert read in (written, [written], str(folder / str(written)))


@pytest.mark.parametrize("text", [pytest.param(text, id=name) for name, text in configurations()])
def test_every_key_is_read_as_it_was_written(tmp_path, text):
    (tmp_path / "streamwind.toml").write_text(text, "utf-8")
    config = load_config(tmp_path / "streamwind.toml")
    assert_read_as(tomllib.loads(text), config.model_dump(mode="json"), tmp_path)


def test_the_demos_stations_are_read(tmp_path):
    config = load_config(released.unpack(tmp_path) / "deploy/demo/streamwind.toml")
    assert len(config.load_networks()["simulated"]) == 20
