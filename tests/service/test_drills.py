"""A short run of each drill that needs one broker. `test_cluster.py` has those that need three."""

import importlib

import pytest

from simulators.drill import Drill


@pytest.mark.parametrize("name", ["farm", "faults", "fleet", "year"])
def test_a_short_drill_passes(broker, tmp_path, capsys, name):
    drill = Drill(broker, tmp_path, short=True)
    importlib.import_module(f"simulators.{name}").run(drill)
    printed = capsys.readouterr().out
    assert drill.passed and "\nok " in f"\n{printed}", printed
