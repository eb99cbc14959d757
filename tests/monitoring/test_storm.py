"""One storm through real Kafka, the service, Prometheus and Alertmanager, to a webhook.

A second Prometheus and Alertmanager watch the same worker with the files of release 0.1.0.
"""

import csv
import math
import re
import time
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pytest

from simulators.monitoring import Monitoring, missing_programs
from simulators.rig import Topics, observations, wait_for
from simulators.stack import Stack
from simulators.webhook import Printer, Webhook
from streamwind.datasets.storm import simulate
from streamwind.engine.settings import EngineSettings
from streamwind.network import Network
from streamwind.service.metrics import MetricsServer
from tests.monitoring import released
from tests.monitoring.tools import ODD_NAMES, dashboards, interpolate, panels, rules
from tests.service.metrics.worker import guided_farm
from tests.support import ROOT, line_of_stations, require

EXPOSED, SILENT = 'Île "Nord"', "007"
CUT_OUT = 29.0  # of the exposed station; no wind comes near the others'
NETWORK = Network(
    "Côte d'Opale",
    [
        replace(station, id=name, cut_out=CUT_OUT if name == EXPOSED else 90.0)
        for station, name in zip(line_of_stations(5).stations, ODD_NAMES, strict=True)
    ],
)
OURS = f'{{network="{NETWORK.name}"}}'
CONFIG = """
samples = 10
[networks."{network}"]
stations = "stations.csv"
[alerts]
peak_factor = 1
watch = 0.05
warning = 0.15
stale_after_hours = inf
[kafka]
topic_prefix = "{prefix}"
"""


@dataclass
class ControlRoom:
    stack: Monitoring
    notifications: list
    wind_when_warned: float = math.nan

    def heard(self, name, status="firing"):
        """What the webhook has had of one rule: each alert, with its notification's fields."""
        return [
            notification | alert
            for notification in list(self.notifications)
            for alert in notification["alerts"]
            if (alert["labels"]["alertname"], alert["status"]) == (name, status)
        ]

    def until(self, condition, what):
        return wait_for(lambda: self.stack.check() or condition(), what)

    def until_scraped(self, hour):
        newest = f"streamwind_last_forecast_timestamp_seconds and streamwind_backfill{OURS} == 0"
        self.until(lambda: self.stack.now(newest) == [3600 * hour.hour], "the hour to be scraped")


def configure(folder, prefix):
    with (folder / "stations.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [(s.id, s.latitude, s.longitude, s.cut_out) for s in NETWORK.stations]
        csv.writer(file).writerows([("station", "latitude", "longitude", "cut_out"), *rows])
    config = folder / "streamwind.toml"
    config.write_text(CONFIG.format(network=NETWORK.name, prefix=prefix), encoding="utf-8")
    return config


def blow(rooms, topics, hours):
    """An hour at a time until there is a warning, and the rest once the webhooks have it."""
    room = rooms[0]
    for hour in hours:
        topics.send(observations(NETWORK, [hour]))
        room.until_scraped(hour)
        if max(room.stack.now(f"streamwind_alert_level{OURS}")) >= 3:
            room.wind_when_warned = hour.speed[NETWORK.index[EXPOSED]]
            break
    for room in rooms:
        room.until(partial(room.heard, "CutOutWarning"), "the warning")
        assert not room.heard("CutOutWarning", "resolved")
    topics.send(observations(NETWORK, hours))
    for room in rooms:
        room.until(partial(room.heard, "CutOutWarning", "resolved"), "the warning's resolution")


@pytest.fixture(scope="module")
def rooms(broker, tmp_path_factory):
    """Today's control room and that of 0.1.0 after the storm, with everything still running.

    A second worker shows a calm farm with guidance, for the panels and rules that need one.
    """
    require(not missing_programs(), "Prometheus and Alertmanager")
    wind = list(simulate(NETWORK, 160, seed=3))
    for hour in wind[115:]:
        hour.speed[NETWORK.index[SILENT]] = np.nan
    calm, storm = wind[50:129], wind[129:]

    folder, notifications = tmp_path_factory.mktemp("stack"), []
    old_folder, old_notifications = released.unpack(tmp_path_factory.mktemp("released")), []
    other = guided_farm(EngineSettings(models=("adaptive",), horizon=24)).metrics
    other.ready = True
    with (
        Topics(broker.address) as topics,
        Webhook(notifications.append) as webhook,
        Webhook(old_notifications.append) as old_hook,
        MetricsServer(other, "127.0.0.1", 0) as server,
    ):
        topics.send([b"{cut off", *observations(NETWORK, calm)])
        config = configure(folder, topics.prefix)
        with (
            Stack(folder, config, broker.address, webhook.address) as stack,
            Monitoring(old_folder, stack.service, old_hook.address, old_folder / "deploy") as old,
        ):
            (workers,) = stack.scraping["scrape_configs"][0]["static_configs"]
            workers["targets"].append(f"127.0.0.1:{server.port}")
            for monitoring in (old, stack):
                monitoring.hurry("1s")
                monitoring.start()
            rooms = ControlRoom(stack, notifications), ControlRoom(old, old_notifications)
            for room in rooms:
                room.until_scraped(calm[-1])
            blow(rooms, topics, iter(storm))
            for room in rooms:
                room.until_scraped(storm[-1])
            yield rooms


@pytest.fixture
def room(rooms):
    return rooms[0]


@pytest.fixture
def old_room(rooms):
    return rooms[1]


def test_the_pager_hears_of_the_right_station_in_time_and_later_of_the_resolution(room):
    warning, resolution = room.heard("CutOutWarning")[0], room.heard("CutOutWarning", "resolved")[0]
    labels = {"network": NETWORK.name, "station": EXPOSED, "severity": "page"}
    assert warning["labels"] == resolution["labels"] == {"alertname": "CutOutWarning", **labels}
    assert warning["annotations"]["summary"].startswith(f"{EXPOSED} is likely to reach cut-out")
    assert (warning["receiver"], warning["groupLabels"]) == (
        "pager",
        {"network": NETWORK.name, "station": EXPOSED},
    )
    assert room.wind_when_warned < CUT_OUT


def test_no_other_station_pages(room):
    pages = [a for n in room.notifications if n["receiver"] == "pager" for a in n["alerts"]]
    assert {page["labels"].get("station") for page in pages} == {EXPOSED}


@pytest.mark.parametrize(
    ("name", "label", "value"),
    [("StationSilent", "station", SILENT), ("DeadLetters", "reason", "invalid_json")],
)
def test_a_silent_station_and_a_dead_letter_are_tickets(room, name, label, value):
    tickets = room.until(lambda: room.heard(name), name)
    assert {(t["receiver"], t["labels"][label]) for t in tickets} == {("tickets", value)}


def test_the_printer_gives_each_change_once(room, capsys):
    printer = Printer()
    for notification in list(room.notifications):
        printer(notification)
        printer(notification)
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    statuses = [status for _, status, name, *_ in lines if name == "CutOutWarning:"]
    assert statuses[:2] == ["firing", "resolved"]


def test_every_rule_runs_and_reads_only_metrics_that_exist(room):
    running = [rule for group in room.stack.api("rules")["groups"] for rule in group["rules"]]
    assert [rule["health"] for rule in running] == ["ok"] * len(rules())
    read = set(re.findall(r"(?<!:)\bstreamwind_\w+", str(rules())))
    # The exposed station has no rating; test_pages.py has pages with megawatts.
    unrated = {"streamwind_alert_expected_megawatts", "streamwind_alert_p90_megawatts"}
    assert read - set(room.stack.api("label/__name__/values")) <= unrated


def test_the_rules_of_0_1_0_run_on_metrics_that_exist_and_tell_of_the_same_things(old_room):
    running = [rule for group in old_room.stack.api("rules")["groups"] for rule in group["rules"]]
    assert {rule["health"] for rule in running} == {"ok"}
    read = set(re.findall(r"(?<!:)\bstreamwind_\w+", str(old_room.stack.rule_groups)))
    assert read <= set(old_room.stack.api("label/__name__/values"))
    for name, receiver, station in [
        ("CutOutWarning", "pager", EXPOSED),
        ("StationSilent", "tickets", SILENT),
        ("DeadLetters", "tickets", None),
    ]:
        heard = old_room.until(partial(old_room.heard, name), name)
        assert {(a["receiver"], a["labels"].get("station")) for a in heard} == {(receiver, station)}


def answer(room, target, **chosen):
    """The label sets of the series in which a panel's query finds a number."""
    # No forecast here is an hour old by the clock.
    expression, end = target["expr"].replace("${horizon}h", "1s"), time.time()
    network = "line" if re.search("guidance|guided", expression) else NETWORK.name
    query = interpolate(expression, network=network, **chosen)
    if target["instant"]:
        found = room.stack.api("query", query=query)["result"]
    else:
        found = room.stack.api("query_range", query=query, start=end - 300, end=end, step=2)[
            "result"
        ]
    return [
        series["metric"]
        for series in found
        if any(math.isfinite(float(v)) for _, v in series.get("values") or [series["value"]])
    ]


@pytest.mark.parametrize(
    ("which", "panel"),
    [
        pytest.param(which, panel, id=f"{release}{name}: {panel['title']}")
        for which, (release, root) in enumerate([("", ROOT), ("0.1.0's ", released.ROOT)])
        for name, dashboard in dashboards(root).items()
        for panel in panels(dashboard)
    ],
)
def test_every_query_of_a_panel_finds_numbers_with_the_labels_that_it_shows(rooms, which, panel):
    room = rooms[which]
    answers = [answer(room, target, station=EXPOSED) for target in panel["targets"]]
    for target, found in zip(panel["targets"], answers, strict=True):
        assert found, target["expr"]
        assert set(re.findall(r"{{(\w+)}}", target.get("legendFormat", ""))) <= found[0].keys()
    for step in panel.get("transformations", []):
        if step["id"] == "organize":
            values = {f"Value #{target['refId']}" for target in panel["targets"]}
            assert step["options"]["renameByName"].keys() == values | answers[0][0].keys()


def test_every_station_can_be_chosen_whatever_its_name(room):
    operations = dashboards()["operations"]
    choices = {}
    for variable in operations["templating"]["list"]:
        if variable["type"] == "query":
            series, label = re.fullmatch(r"label_values\((.+), (\w+)\)", variable["query"]).groups()
            choices[label] = room.stack.api(
                f"label/{label}/values", **{"match[]": interpolate(series, network=NETWORK.name)}
            )
    assert choices == {
        "network": [NETWORK.name, "line"],
        "station": sorted(ODD_NAMES),
        "horizon": ["1", "2", "3"],
    }

    targets = [t for p in panels(operations) for t in p["targets"] if "${station" in t["expr"]]
    assert all(answer(room, targets[-1], station=station) for station in ODD_NAMES)
