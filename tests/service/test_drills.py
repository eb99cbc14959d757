"""A short run of each drill."""

import importlib

import pytest

from simulators.broker import Broker
from simulators.drill import Drill
from tests.kafka import require_java


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    """Of their own, since one of them kills it."""
    require_java()
    with Broker(tmp_path_factory.mktemp("kafka")) as started:
        yield started


@pytest.mark.parametrize("name", ["faults", "fleet", "year", "crashes"])
def test_a_short_drill_passes(broker, tmp_path, capsys, name):
    drill = Drill(broker, tmp_path, short=True)
    importlib.import_module(f"simulators.{name}").run(drill)
    printed = capsys.readouterr().out
    assert drill.passed and "\nok " in f"\n{printed}", printed
