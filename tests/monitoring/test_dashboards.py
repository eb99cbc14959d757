"""The dashboards as files. test_storm.py runs their queries."""

import re
from itertools import combinations

import pytest
import yaml

from grafana.__main__ import FOLDER, files
from tests.monitoring import schema
from tests.monitoring.tools import dashboards, panels, read
from tests.support import ROOT


def test_the_json_is_in_step_with_its_code():
    committed = {path: path.read_text() for path in FOLDER.iterdir()}
    assert committed == files(), "run `python -m grafana`"


def test_the_json_fits_grafanas_schema(tmp_path):
    schema.check(dashboards().values(), tmp_path)


def test_the_schema_refuses_a_wrong_key_and_a_wrong_choice(tmp_path):
    dashboard = dashboards()["operations"]
    panel = panels(dashboard)[0]
    panel["gridPos"]["width"] = 4
    panel["options"]["colorMode"] = "rainbow"
    with pytest.raises(AssertionError, match=r"(?s)width.*rainbow"):
        schema.check([dashboard], tmp_path)


@pytest.mark.parametrize("name", dashboards())
def test_panels_fit_the_grid_without_overlapping(name):
    def cells(x, y, w, h):
        assert x + w <= 24
        return {(column, row) for column in range(x, x + w) for row in range(y, y + h)}

    areas = [cells(**panel["gridPos"]) for panel in dashboards()[name]["panels"]]
    assert not any(one & other for one, other in combinations(areas, 2))


def test_compose_gives_provisioning_its_variables_and_its_dashboards():
    grafana = read("compose.yaml")["services"]["grafana"]
    texts = [path.read_text() for path in ROOT.glob("grafana/provisioning/*/*.yml")]
    assert [yaml.safe_load(text)["apiVersion"] for text in texts] == [1, 1]
    assert set(re.findall(r"\$(\w+)", "".join(texts))) <= grafana["environment"].keys()
    mounted = f"../grafana/dashboards:{grafana['environment']['DASHBOARDS_PATH']}:ro"
    assert mounted in grafana["volumes"]
