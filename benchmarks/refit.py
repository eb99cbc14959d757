"""What a refit costs, on one thread, for a side of twelve Irish stations.

    python -m benchmarks.refit

The unit is one LAPACK dpbtrf with n = 1440 and kd = 23, timed between the other measurements.
"""

import tempfile
import time
import tracemalloc
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.linalg import lapack
from threadpoolctl import threadpool_limits

from benchmarks.support import cpu_seconds, issues, load, report
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.models.base import ModelContext
from streamwind.models.history import History
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.registry import MODELS
from streamwind.network import HourReadings, Network
from streamwind.replay.run import write_files

STATIONS = 12
PAST = 1500  # hours in the ring before anything is timed
# Long enough for every kind of upkeep to come round.
REPLAYED = {"spde:paper": 600, "offsite:paper": 300}
BAND = np.asfortranarray(np.vstack([np.full(1440, 50.0), np.full((23, 1440), -1.0)]))


def one_side():
    network, hours = load("ireland_2017")
    side = Network("side", [replace(each, side="all") for each in network.stations[:STATIONS]])
    columns = (
        (h.hour, h.speed[:STATIONS], h.direction[:STATIONS], h.gust[:STATIONS]) for h in hours
    )
    return side, [HourReadings(*each) for each in columns]


def unit():
    return np.median([cpu_seconds(lambda: lapack.dpbtrf(BAND, lower=True)) for _ in range(5)])


def replayed_hour(name, network, hours):
    """The mean cost of one more hour of replay, files included, in seconds and in units."""
    engine = Engine(network, EngineSettings(models=[name]))
    for readings in hours[: PAST - 1]:
        engine.history.append(readings)
    engine.step(hours[PAST - 1])
    seconds, units = [], []

    def timed():
        for readings in hours[PAST : PAST + REPLAYED[name]]:
            began = time.process_time()
            yield readings
            seconds.append(time.process_time() - began)
            units.append(unit())

    with tempfile.TemporaryDirectory() as out:
        write_files(engine, issues(engine, timed()), Path(out))
    return np.array([np.mean(seconds), np.mean(seconds) / np.mean(units)])


class Refits:
    """A model that is stepped through the hours after PAST."""

    def __init__(self, name, network, hours, **settings):
        self.new_model = partial(MODELS[name], ModelContext(network), PaperSettings(**settings))
        self.model, self.history = self.new_model(), History(len(network), PAST)
        for readings in hours[:PAST]:
            self.history.append(readings)
        self._coming = iter(hours[PAST:])

    def refit(self):
        self.history.append(next(self._coming))
        return cpu_seconds(partial(self.model.step, self.history))

    def warm_and_cold(self, rounds):
        """Mean seconds of each, with one cold fit after every 60 warm ones."""
        self.refit()
        warm, cold = [], []
        for _ in range(rounds):
            warm += [self.refit() for _ in range(60)]
            cold.append(cpu_seconds(partial(self.new_model().step, self.history)))
        return np.mean(warm), np.mean(cold)

    def peak_bytes(self):
        """Of a cold fit, which does all that a warm one can."""
        model = self.new_model()
        tracemalloc.start()
        model.step(self.history)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak


def main():
    network, hours = one_side()
    seconds, units = replayed_hour("spde:paper", network, hours)
    report(f"an hour of replay with spde:paper ({1e3 * seconds:.1f} ms), units", units, at_most=35)
    seconds, units = replayed_hour("offsite:paper", network, hours) / STATIONS
    report(f"a station-hour of offsite:paper ({1e3 * seconds:.1f} ms), units", units, at_most=18)

    short, long = (Refits("spde:paper", network, hours, window_hours=n) for n in (120, 1200))
    warm, cold = short.warm_and_cold(rounds=6)
    report(f"cold ({1e3 * cold:.0f} ms) over warm ({1e3 * warm:.1f} ms)", cold / warm, at_least=10)
    long_warm, long_cold = long.warm_and_cold(rounds=2)
    report("ten times the window: time of a warm refit", long_warm / warm, at_most=12)
    report("ten times the window: time of a cold fit", long_cold / cold, at_most=12)
    report("ten times the window: memory", long.peak_bytes() / short.peak_bytes(), at_most=12)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
