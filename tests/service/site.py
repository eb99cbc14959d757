"""A service in a thread of the test's own process, on fresh topics of a real broker."""

import threading
from contextlib import contextmanager
from datetime import datetime

from simulators.rig import Topics, total, wait_for
from streamwind.datasets.storm import START
from streamwind.engine.settings import EngineSettings
from streamwind.hours import hour_of, iso
from streamwind.service.job import Job
from streamwind.service.serve import Service
from streamwind.service.settings import ServiceSettings
from tests.support import line_of_stations

LINE = line_of_stations(5)
# The tests' wind is old, so they are rehearsals.
CHEAP = EngineSettings(models=("persistence",), samples=5, alerts={"stale_after_hours": "inf"})


def record(station, hour, speed=8.0, **fields):
    return {"station": f"S{station}", "time": iso(START + hour), "speed": speed, **fields}


def calm(hours, stations=range(5), **fields):
    """Light winds that vary, so that no sensor looks stuck."""
    return [record(s, h, 6 + (3 * h + s) % 5 / 4, **fields) for h in hours for s in stations]


def storm(hours, stations=range(5), **fields):
    return [record(s, h, 30 + (h + s) % 3, **fields) for h in hours for s in stations]


def job(address, prefix, networks=(LINE,), engine=CHEAP, grace=600, client=None, **more):
    kafka = {"bootstrap_servers": address, "topic_prefix": prefix, "client": client or {}}
    kafka |= more.pop("kafka", {})
    service = ServiceSettings(
        grace_seconds=grace,
        sources=more.pop("sources", {}),
        kafka=kafka,
        metrics={"listen": "127.0.0.1:0"},
    )
    return Job({network.name: network for network in networks}, engine, service, **more)


def logged(caplog, event):
    lines = [getattr(line, "fields", {}) for line in caplog.records]
    return [fields for fields in lines if fields.get("event") == event]


class Running(Service):
    error = None

    def run(self):
        try:
            super().run()
        except Exception as error:
            self.error = error

    def metric(self, name, **labels):
        return total(self.metrics.exposition().decode(), f"streamwind_{name}", **labels)

    def until(self, condition, what="the service"):
        def reached():
            if self.error:
                raise self.error
            return condition()

        return wait_for(reached, what)

    def reach(self, name, value, **labels):
        """Wait for a counter to reach a value, which it must not pass."""
        self.until(lambda: self.metric(name, **labels) >= value, f"{name} {labels} = {value}")
        assert self.metric(name, **labels) == value

    def refusal(self):
        return str(wait_for(lambda: self.error, "a refusal"))


@contextmanager
def running(job):
    service = Running(job)
    thread = threading.Thread(target=service.run, daemon=True)
    thread.start()
    try:
        yield service
    finally:
        service.stop.set()
        thread.join(60)
    assert not thread.is_alive()


class Site(Topics):
    def serve(self, **options):
        return running(job(self.address, self.prefix, **options))

    def hours(self, station="S0", network="line"):
        """The hours for which a station has been forecast, as counted from the storm's start."""
        wanted = {"station": station, "network": network}.items()
        times = [f["issue_time"] for f in self.read("forecasts") if wanted <= f.items()]
        return [hour_of(datetime.fromisoformat(time)) - START for time in times]

    def levels(self, station="S0"):
        """A station's alerts so far, each as its level and whether it was backfill."""
        alerts = self.read("alerts")
        return [(a["level"], a["backfill"]) for a in alerts if a["station"] == station]

    def state(self):
        """What compaction would leave of the state topic."""
        newest = {(r.partition, r.key.decode()): r.value for r in self.raw("state")}
        return {place: value for place, value in newest.items() if value is not None}

    def store(self, key, value, partition=0):
        self.producer.send(self.name("state"), value, key.encode(), partition=partition).get()
