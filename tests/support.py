"""Helpers that tests share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from streamwind.network import HourReadings, Network, Station
from streamwind.network.averaging import average_hours

ROOT = Path(__file__).resolve().parents[1]


def require(present, what):
    """Skip a test that lacks a part, except in CI, where that is a failure."""
    if present:
        return
    if os.environ.get("CI") == "true":
        pytest.fail(f"missing: {what}")
    pytest.skip(f"missing: {what}")


def line_of_stations(count, name="line", **fields):
    """A network of stations S0, S1... about 8 km apart."""
    stations = [
        Station(f"S{i}", 45.0 + 0.02 * (i % 2), -121 + 0.1 * i, **fields) for i in range(count)
    ]
    return Network(name, stations)


def readings(hour, speeds):
    """One hour of speeds, with no direction or gust."""
    speeds = np.array(speeds, dtype=float)
    return HourReadings(hour, speeds, np.full_like(speeds, np.nan), np.full_like(speeds, np.nan))


def average_hour(*columns):
    """Speed, direction and gust of one hour, from its records' minutes and those three."""
    columns = np.array(columns, dtype=float)
    wind = average_hours(np.zeros(columns.shape[1], dtype=int), *columns)
    return wind.speed[0], wind.direction[0], wind.gust[0]


def run_streamwind(*arguments, **options):
    """Run the command in a process of its own, as a user would."""
    command = [sys.executable, "-m", "streamwind", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
