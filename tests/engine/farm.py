"""A small farm that tests feed with ten-minute records."""

import numpy as np

from streamwind.datasets.storm import START
from streamwind.engine.alerts.alert import Level
from streamwind.engine.engine import Engine
from streamwind.engine.issue import IntervalIssue
from streamwind.engine.pipeline import Pipeline
from streamwind.engine.settings import EngineSettings
from streamwind.network import Network, Station
from streamwind.network.readings import Reading

RATED = 2000.0
MIDNIGHT = 60 * START


def turbines(count, **fields):
    fields = {"farm": "ridge", "rated_power": RATED} | fields
    return Network("line", [Station(f"S{i}", 45, -121 + 0.005 * i, **fields) for i in range(count)])


def breeze(count, speed=8.0):
    """Means that vary a little, so that no sensor looks stuck."""
    return (speed + 0.3 * np.sin(np.arange(count))).round(2).tolist()


class Farm:
    """A live pipeline. `blow` sends each interval's records, and closes what is then due."""

    def __init__(self, count=1, minutes=10, model="persistence", alerts=None, **fields):
        settings = EngineSettings(models=[model], alerts=alerts or {})
        self.engine = Engine(turbines(count, **fields), settings)
        self.pipeline = Pipeline(self.engine, 600, 60.0 * MIDNIGHT)
        self.end, self.minutes = MIDNIGHT, minutes
        self.alerts, self.intervals, self.hours = [], [], []

    def send(self, station, speed, power=None, gust=None, ago=0):
        reading = Reading(station, self.end - ago, self.minutes, (speed, None, gust), power)
        self.alerts += self.pipeline.accept(reading, 60.0 * self.end, {})[1]

    def wait(self, seconds=1):
        now = 60.0 * self.end + seconds
        while issue := self.pipeline.close_next(now, caught_up=True):
            (self.intervals if isinstance(issue, IntervalIssue) else self.hours).append(issue)
            self.alerts += issue.alerts
        self.alerts += self.pipeline.arrivals(now)

    def blow(self, speeds, power=None, gust=None):
        """Each value is for every station, or a list by station. Names S0's level after each."""
        count, levels = len(self.engine.network), []
        for step, speed in enumerate(speeds):
            self.end += self.minutes
            output = power[step] if isinstance(power, list) else power
            pairs = zip(*(np.broadcast_to(v, count).tolist() for v in (speed, output)), strict=True)
            for station, (wind, kilowatts) in enumerate(pairs):
                self.send(station, wind, kilowatts, gust)
            self.wait()
            levels.append(self.level())
        return levels

    def level(self, station=0):
        return Level(self.engine.alerts.levels[station]).label

    def stops(self):
        return [stop for interval in self.intervals for stop in interval.stops]

    def limit(self, station=0):
        return self.engine.alerts.thresholds.ten_minute_cut_out[station]
