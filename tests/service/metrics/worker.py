"""A worker without Kafka."""

import time
from dataclasses import replace

import numpy as np
from prometheus_client.parser import text_string_to_metric_families

from streamwind.datasets.storm import simulate
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.network import Network, Run
from streamwind.service.metrics import Metrics
from streamwind.service.records.decoding import Reason
from tests.support import line_of_stations

LINE = line_of_stations(3)
FARM = Network("line", [replace(s, farm="Ridge", rated_power=2000) for s in LINE.stations])
CHEAP = EngineSettings(models=("persistence",))


class Worker:
    """Calls the hooks as the service does. Its clock is a minute past the last hour."""

    def __init__(self, network=LINE, settings=CHEAP, metrics=None):
        self.engine, self.now = Engine(network, settings), 0.0
        self.metrics = metrics or Metrics(1, Reason, clock=lambda: self.now)
        self.issues = []

    def close(self, hours, commit=True, backfill=False):
        for hour in hours:
            self.issues.append(self.engine.step(hour))
            self.metrics.hour_closed(self.engine, self.issues[-1])
            self.now = 3600 * hour.hour + 60
        if commit:
            self.metrics.committed(self.engine, backfill)
        return self

    def text(self):
        return self.metrics.exposition().decode()

    def samples(self):
        return [s for family in text_string_to_metric_families(self.text()) for s in family.samples]

    def by(self, label, name, **labels):
        found = [s for s in self.samples() if s.name == f"streamwind_{name}"]
        return {s.labels[label]: s.value for s in found if labels.items() <= s.labels.items()}

    def by_station(self, name, **labels):
        return self.by("station", name, **labels)


def guided_farm(settings, hours=60):
    """A calm farm up to the present. All but S2 had a 12-hour run three hours ago."""
    worker, last = Worker(FARM, settings), int(time.time() // 3600)
    start, unknown = 3600 * (last - 3), np.full(12, np.nan)
    times = start + 3600 * np.arange(1, 13)
    for station in ("S0", "S1"):
        worker.engine.add_run(Run(station, start, start, times, np.full(12, 7.0), *[unknown] * 3))
    return worker.close(simulate(FARM, hours, start=last + 1 - hours))
