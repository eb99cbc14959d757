"""Skill and calibration on real networks, by the outside scorer."""

from itertools import islice

import numpy as np
import pytest

from benchmarks.cold_start import DATASETS, first_week, left_out
from benchmarks.judge import Judge
from benchmarks.support import load
from streamwind.engine.engine import Engine
from streamwind.engine.settings import AlertSettings, EngineSettings

pytestmark = pytest.mark.usefixtures("shared")


@pytest.fixture(scope="module")
def columbia(shared):
    """Half a year of the Columbia towers, with cut-out at 22 m/s."""
    network, hours = load("bpa_2014h2")
    alerts = AlertSettings(cut_out=22.0, peak_factor=1.0)
    engine = Engine(network, EngineSettings(models=["adaptive"], alerts=alerts))
    return Judge(shared, network.ids, hours), [engine.step(h).forecasts["adaptive"] for h in hours]


def test_adaptive_beats_persistence_and_its_quantiles_are_true(columbia):
    judge, forecasts = columbia
    scores = judge.skill([forecast.quantiles(judge.levels) for forecast in forecasts])
    assert (scores["missing"] == 0).all()
    assert (scores["crps_ratio"] <= [0.94, 0.91, 0.88]).all()
    assert (scores["twcrps_ratio"] <= [0.92, 0.88, 0.84]).all()
    assert scores["cover90"].between(0.88, 0.92).all()
    assert scores["over_q99"].between(0.006, 0.014).all()
    assert (scores["over_q999"] <= 0.002).all()


def test_most_storms_are_warned_of_in_few_hours_of_alert(columbia):
    judge, forecasts = columbia
    scores = judge.alerts([forecast.p_cut_out[-1] for forecast in forecasts], 22.0)
    assert scores["warned"] >= 0.75
    assert scores["hours_alerted"] <= 0.018
    assert scores["brier_ratio"] <= 0.94


@pytest.mark.parametrize("dataset", [*DATASETS, "bpa_2012_2013_two_towers"])
def test_the_first_week_is_no_worse_than_the_last_value(dataset):
    network, hours = load(dataset)
    assert max(first_week(network, list(islice(hours, 200)))) <= 1.05


def test_nor_is_it_in_light_wind_rounded_to_whole_numbers():
    network, hours = load("bpa_2014h2")
    hours = list(islice(hours, 200))
    for hour in hours:
        hour.speed[:] = np.round(0.4 * hour.speed)
    assert max(first_week(network, hours)) <= 1.05


def test_sites_without_a_sensor_do_better_than_with_the_nearest_stations_forecast():
    network, hours = load("bpa_2014h2")
    hidden = np.arange(len(network)) % 4 == 0
    scores = left_out(network, list(islice(hours, 1400)), hidden, since=0)
    ours, nearest, inside, _, cases = scores.sum(axis=1)
    assert ours < 0.9 * nearest
    assert inside / cases > 0.8
