"""The outside programs that check the monitoring and deployment files."""

import json
import os
import re
import shutil
import subprocess
import sysconfig

import yaml

from tests.support import ROOT, require

DEPLOY = ROOT / "deploy"
ODD_NAMES = ('Île "Nord"', "<b>A&B</b>", "=1+1", "007", "O'Hare\\T1 {{.}} (.*)")


def run(program, *arguments, **options):
    """It must succeed. Those of the `test` extra are found beside Python."""
    folders = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    path = shutil.which(program, path=folders)
    require(path, program)
    done = subprocess.run(
        [path, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def read(name):
    return yaml.safe_load((DEPLOY / name).read_text())


def rules():
    files = sorted(DEPLOY.glob("prometheus/*.rules.yml"))
    return [rule for file in files for group in read(file)["groups"] for rule in group["rules"]]


def dashboards(root=ROOT):
    files = sorted((root / "grafana" / "dashboards").iterdir(), key=str)
    return {file.stem: json.loads(file.read_text()) for file in files}


def panels(dashboard):
    return [panel for panel in dashboard["panels"] if panel["type"] != "row"]


def interpolate(text, **chosen):
    """As Grafana does for the forms that the dashboards use."""
    values = {"horizon": "1", "__rate_interval": "1m", "__interval": "15s", **chosen}
    return re.sub(r"\$\{(\w+)(?::raw)?\}|\$(\w+)", lambda found: values[found[1] or found[2]], text)
