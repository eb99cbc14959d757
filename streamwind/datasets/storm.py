"""Simulated wind with storms in it. It is plausible, and no evidence of real skill."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from streamwind.arrays import Floats
from streamwind.hours import hour_of
from streamwind.network import HourReadings, Network

START = hour_of(datetime(2025, 1, 1, 1, tzinfo=UTC))
HOURS = 21 * 24

STORM_EVERY = 150  # hours
FRONT_SPEED = 55.0  # km/h, from the west


def simulate(
    network: Network, hours: int = HOURS, seed: int = 0, start: int = START
) -> Iterator[HourReadings]:
    """Weather that drifts in from the west, with a daily cycle and a storm every 150 hours.

    The first storm peaks 135 hours in, and takes the most exposed stations past 25 m/s. A longer
    run begins with the same hours as a shorter one.
    """
    rng = np.random.default_rng(seed)
    stations = len(network)
    east = network.positions[:, 0]
    delay = (east - east.min()) / FRONT_SPEED
    exposure = rng.permutation(np.linspace(1, 0.55, stations))
    for turbines in network.farms.values():  # which are built on the windiest ground
        exposure[turbines] = np.linspace(0.92, 0.86, len(turbines))
    mixing = np.linalg.cholesky(np.exp(-network.distances / 120) + 1e-6 * np.eye(stations))
    weather, veer = mixing @ rng.standard_normal(stations), 0.0

    for step in range(hours):
        weather = 0.96 * weather + 0.28 * mixing @ rng.standard_normal(stations)
        veer = 0.97 * veer + 12 * rng.standard_normal()
        storm = _storm(step - delay)
        daily = 0.12 * np.cos(2 * np.pi * (start + step - 23) / 24)
        mean = exposure * (7.5 * np.exp(0.4 * (1 - 0.7 * storm) * weather + daily) + 21 * storm)
        speed = np.maximum(mean + 0.25 * np.sqrt(mean) * rng.standard_normal(stations), 0)
        direction = (265 + (1 - storm) * veer + 12 * rng.standard_normal(stations)) % 360
        gust = speed * (1.3 + 0.2 * rng.random(stations))
        yield HourReadings(start + step, speed.round(2), direction.round() % 360, gust.round(2))


def _storm(time: Floats) -> Floats:
    """The storms' strength from 0 to 1: each rises over some hours and fades more slowly."""
    from_peak = (time - 135 + STORM_EVERY / 2) % STORM_EVERY - STORM_EVERY / 2
    strength = np.exp(-0.5 * (from_peak / np.where(from_peak < 0, 4.5, 6.0)) ** 2)
    return np.where(time > STORM_EVERY / 2, strength, 0)
