import pytest

from streamwind.engine.guidance.health import SUSPECT_TRUST
from tests.monitoring.tools import DEPLOY, read, rules, run
from tests.support import ROOT

CASES = sorted(DEPLOY.glob("prometheus/*.tests.yml"))
ALERTS = {rule["alert"]: rule for rule in rules() if "alert" in rule}
ALERTMANAGER = DEPLOY / "alertmanager" / "alertmanager.yml"


def test_prometheus_accepts_its_configuration_and_every_rule():
    output = run(
        "promtool", "check", "config", "--lint-fatal", DEPLOY / "prometheus/prometheus.yml"
    )
    assert f"{len(CASES)} rule files found" in output


@pytest.mark.parametrize("cases", CASES, ids=lambda path: path.name)
def test_rules_pass_their_cases(cases):
    assert "SUCCESS" in run("promtool", "test", "rules", cases)


def test_every_alert_has_a_case_that_fires_it():
    checks = [c for file in CASES for test in read(file)["tests"] for c in test["alert_rule_test"]]
    assert {check["alertname"] for check in checks if check.get("exp_alerts")} == ALERTS.keys()


def test_the_runbook_gives_every_alert_with_its_severity_and_its_line():
    rows = (ROOT / "docs" / "monitoring.md").read_text().splitlines()
    for name, rule in ALERTS.items():
        (row,) = [row for row in rows if row.startswith(f"| `{name}` |")]
        assert f"| {rule['labels']['severity']} |" in row
        assert rule["annotations"]["runbook"] in row


def test_guidance_is_bad_for_the_rule_when_it_is_for_the_engine():
    assert f"trust_ratio) < {SUSPECT_TRUST})" in ALERTS["GuidanceBad"]["expr"]


def test_alertmanager_accepts_its_configuration():
    assert "SUCCESS" in run("amtool", "check-config", ALERTMANAGER)


@pytest.mark.parametrize(
    ("alert", "receiver"),
    [
        ("CutOutWarning", "pager"),
        ("ServiceDown", "pager"),
        ("StormExpected", "tickets"),
        ("Watchdog", "heartbeat"),
    ],
)
def test_only_pages_go_to_the_pager(alert, receiver):
    labels = [f"{key}={value}" for key, value in ALERTS[alert]["labels"].items()]
    routed = run("amtool", "config", "routes", "test", f"--config.file={ALERTMANAGER}", *labels)
    assert routed.splitlines()[0] == receiver
