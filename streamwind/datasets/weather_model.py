"""A simulated weather model, which errs as real ones do. It is no evidence of real skill."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from streamwind.datasets.storm import HOURS, START, simulate
from streamwind.network import Network, Run

# About those of a regional model: four runs a day, out to two days once they have arrived.
EVERY, DELAY, LEADS = 6, 3, 58  # hours


def simulate_runs(
    network: Network, hours: int = HOURS, seed: int = 0, start: int = START
) -> Iterator[Run]:
    """Runs for the wind that `simulate` makes from the same arguments, in order of arrival.

    The model misses what is brief, has a bias at each site that turns with the direction, and is
    early or late, and too strong or too weak, by more the further it looks.
    """
    truth = list(simulate(network, hours + LEADS + EVERY, seed, start))
    speed = ndimage.gaussian_filter1d(np.array([hour.speed for hour in truth]), 1.2, axis=0)
    heading = np.exp(1j * np.radians([hour.direction for hour in truth]))
    rng = np.random.default_rng([seed, 2])
    bias, shelter = rng.uniform(0.8, 1.25, len(network)), rng.uniform(0, 2 * np.pi, len(network))
    leads, clock = np.arange(LEADS), np.arange(len(truth))

    for first in range(-start % EVERY, hours - DELAY, EVERY):
        times = first + leads + rng.standard_normal() * (0.5 + leads / 24)
        drift = np.cumsum(rng.standard_normal(LEADS)) * 0.025
        for s, station in enumerate(network.ids):
            direction = (
                np.angle(np.interp(times, clock, heading[:, s])) + 0.15 * rng.standard_normal()
            )
            local = ndimage.gaussian_filter1d(rng.standard_normal(LEADS), 2) * 0.25
            factor = bias[s] * np.exp(0.1 * np.sin(direction + shelter[s]) + drift + local)
            wind = (factor * np.interp(times, clock, speed[:, s])).round(1)
            yield Run(
                station,
                3600 * (start + first),
                3600 * (start + first + DELAY),
                3600 * (start + first + leads),
                wind,
                np.degrees(direction).round() % 360,
                (1.45 * wind).round(1),
                np.full(LEADS, np.nan),
            )
