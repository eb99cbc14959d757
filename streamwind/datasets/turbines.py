"""Simulated turbines: ten-minute wind and power, with stops in gusts. No evidence of real skill."""

from collections.abc import Iterable, Iterator

import numpy as np

from streamwind.arrays import Floats
from streamwind.network import HourReadings, Network
from streamwind.network.readings import INTERVAL, PER_HOUR, Reading, hourly_records

# Like the turbine that NREL's records come from, whose data sheet says 25 m/s.
CUT_IN, RATED_SPEED, RESTART = 3.0, 12.5, 19.0  # m/s
TRIP_GUST = 30.0  # m/s
TURBULENCE = 0.07  # the standard deviation of ten-minute means about their trend, as a share of it


def with_turbines(
    network: Network, hours: Iterable[HourReadings], seed: int = 0
) -> Iterator[Reading]:
    """In time order: ten-minute records of the stations in a farm, and hourly ones of the rest."""
    rng = np.random.default_rng([seed, 1])
    turbines = [s for s, station in enumerate(network.stations) if station.farm]
    rated = np.array([network.stations[s].rated_power or np.nan for s in turbines])
    running, eddies, before = np.ones(len(turbines), dtype=bool), np.zeros(len(turbines)), None
    for hour in hours:
        mean = hour.speed[turbines]
        trend = 0 * mean if before is None else mean - before
        for step in range(1, PER_HOUR + 1):
            noise = 0.8 * rng.standard_normal() + 0.6 * rng.standard_normal(len(turbines))
            eddies = 0.6 * eddies + 0.8 * noise
            speed = (mean + trend * (step / PER_HOUR - 0.6)).clip(0) * (1 + TURBULENCE * eddies)
            gust = speed * rng.uniform(1.2, 1.45, len(turbines))
            running = np.where(running, gust < TRIP_GUST, speed < RESTART)
            values = np.column_stack([speed, gust, rated * running * _power_curve(speed)]).round(2)
            end = 60 * (hour.hour - 1) + INTERVAL * step
            for s, (wind, peak, power) in zip(turbines, values.tolist(), strict=True):
                measured = wind, float(hour.direction[s]), peak
                yield Reading(s, end, INTERVAL, measured, None if np.isnan(power) else power)
        yield from (record for record in hourly_records([hour]) if record.station not in turbines)
        before = mean


def _power_curve(speed: Floats) -> Floats:
    return ((speed - CUT_IN) / (RATED_SPEED - CUT_IN)).clip(0, 1) ** 2
