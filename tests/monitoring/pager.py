"""One worker without Kafka, under real Prometheus and Alertmanager, and what they send.

Slack, PagerDuty and Opsgenie are loopback mocks.
"""

import time
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass

import pytest

from simulators.monitoring import Monitoring, missing_programs
from simulators.rig import wait_for
from simulators.webhook import Webhook
from streamwind.network import Network, Station
from streamwind.service.metrics import Metrics, MetricsServer
from streamwind.service.records.decoding import Reason
from tests.service.metrics.worker import CHEAP, Worker
from tests.support import require

SPEED_UP = 100  # of the watchdog's beat and of how long an alert outlives Prometheus


@dataclass
class Room:
    monitoring: Monitoring
    metrics: Metrics
    received: dict

    def worker(self, name, stations, settings=CHEAP):
        """`stations` maps identifiers to their other fields."""
        placed = [
            Station(key, 45 + n / 100, -120, **more)
            for n, (key, more) in enumerate(stations.items())
        ]
        return Worker(Network(name, placed), settings, self.metrics)

    def until(self, condition, what):
        return wait_for(lambda: self.monitoring.check() or condition(), what)

    def alerts(self, network, status="firing", receiver="pager"):
        """The names and stations of all that the webhook has had."""
        return {
            (alert["labels"]["alertname"], alert["labels"].get("station"))
            for notification in list(self.received["webhook"])
            for alert in notification["alerts"]
            if (notification["receiver"], alert["status"]) == (receiver, status)
            and alert["labels"].get("network") == network
        }

    def about(self, system, network):
        return [body for body in list(self.received[system]) if f"network {network}." in str(body)]

    def show(self, worker, hours, backfill=False):
        """Close hours, and wait until the rules have run on them."""
        worker.close(hours, backfill=backfill)
        gauge = (
            f'streamwind_last_forecast_timestamp_seconds{{network="{worker.engine.network.name}"}}'
        )
        self.until(lambda: self.monitoring.now(gauge) == [3600 * worker.engine.hour], "a scrape")
        scraped, evaluated = time.time(), "max(timestamp(ALERTS_FOR_STATE))"
        self.until(
            lambda: max(self.monitoring.now(evaluated), default=0) > scraped + 0.5, "the rules"
        )

    def ever_raised(self, network):
        found = self.monitoring.api("series", **{"match[]": f'ALERTS{{network="{network}"}}'})
        return {(series["alertname"], series.get("station")) for series in found}


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    require(not missing_programs(), "Prometheus and Alertmanager")
    metrics, received = Metrics(1, Reason), defaultdict(list)
    metrics.ready = True
    with ExitStack() as running:
        at = {
            system: running.enter_context(Webhook(received[system].append)).address
            for system in ("webhook", "slack", "pagerduty", "opsgenie")
        }
        port = running.enter_context(MetricsServer(metrics, "127.0.0.1", 0)).port
        monitoring = Monitoring(
            tmp_path_factory.mktemp("pages"), f"127.0.0.1:{port}", at["webhook"]
        )
        monitoring.hurry("250ms")
        minutes = int(monitoring.flags["--rules.alert.resend-delay"].removesuffix("m"))
        monitoring.flags["--rules.alert.resend-delay"] = f"{minutes * 60_000 // SPEED_UP}ms"
        for rule in (rule for group in monitoring.rule_groups for rule in group["rules"]):
            if rule.get("alert") == "Watchdog":
                rule["expr"] = rule["expr"].replace("time()", f"time() * {SPEED_UP}")
            if rule.get("alert") == "ForecastsStalled":
                del rule["for"]
        monitoring.routing["receivers"][0] |= {
            "slack_configs": [{"api_url": f"http://{at['slack']}/", "send_resolved": True}],
            "pagerduty_configs": [{"url": f"http://{at['pagerduty']}/", "routing_key": "mock"}],
            "opsgenie_configs": [{"api_url": f"http://{at['opsgenie']}/", "api_key": "mock"}],
        }
        running.enter_context(monitoring).start()
        yield Room(monitoring, metrics, received)
