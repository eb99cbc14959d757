"""Runs for tests, made from the wind that is to come."""

import numpy as np

from streamwind.network import Run


def run_of(station, start, speeds, leads=None, delay=0, direction=np.nan):
    """`start`, `leads` and `delay` are in hours. The leads are 0, 1, 2... unless given."""
    speeds = np.array(speeds, dtype=float)
    leads = np.arange(len(speeds)) if leads is None else np.array(leads)
    times, unknown = (3600 * (start + leads)).astype(int), np.full_like(speeds, np.nan)
    available = int(3600 * (start + delay))
    return Run(
        station,
        3600 * start,
        available,
        times,
        speeds,
        np.zeros(len(speeds)) + direction,
        unknown,
        unknown,
    )


def runs_for(network, hours, leads=18, delay=2, noise=0.7):
    """A run every six hours: the truth with noise, and a quarter too strong."""
    rng, runs = np.random.default_rng(0), []
    for first in range(0, len(hours), 6):
        coming = hours[first : first + leads]
        steps = [hour.hour - coming[0].hour for hour in coming]
        for station, truth in zip(network.ids, np.array([h.speed for h in coming]).T, strict=True):
            speeds = 1.25 * np.abs(truth + noise * rng.standard_normal(len(truth)))
            runs.append(run_of(station, coming[0].hour, speeds, steps, delay))
    return runs


def guided_issues(engine, hours, runs):
    """Step the engine, handing it each run some hours before that is available."""
    waiting = sorted(runs, key=lambda run: -run.available_time)
    for hour in hours:
        while waiting and waiting[-1].available_time <= 3600 * (hour.hour + 10):
            engine.add_run(waiting.pop())
        yield engine.step(hour)
