import numpy as np
import pytest

from streamwind.datasets.storm import START
from streamwind.engine.alerts.alert import Level
from streamwind.engine.engine import Engine
from streamwind.engine.sensors import SensorChecks
from streamwind.engine.settings import EngineSettings
from streamwind.models.history import History
from streamwind.network import Network
from streamwind.readers import ReadOptions, RecordedHours, read_observations, read_stations
from tests.support import line_of_stations, readings


def run(speeds, **settings):
    engine = Engine(line_of_stations(speeds.shape[1]), EngineSettings(**settings))
    return engine, [engine.step(readings(START + hour, row)) for hour, row in enumerate(speeds)]


def ordinary_then(storm):
    rng = np.random.default_rng(0)
    shared = np.concatenate([8 + 3 * np.sin(np.arange(200) / 9), storm])
    return shared[:, None] + rng.normal(0, 0.4, (len(shared), 5))


@pytest.mark.parametrize("stuck_at", [0.0, 6.3])
def test_a_stuck_sensor_is_set_aside_and_its_alert_still_raised(stuck_at):
    speeds = ordinary_then([10, 12, 15, 18, 21, 24, 26, 26, 26, 26, 26, 26])
    speeds[-12:, 2] = stuck_at
    engine, issues = run(speeds)
    flagged = np.array([issue.faults.stuck for issue in issues])
    assert flagged[-7:, 2].all() and flagged.sum() == 7
    assert np.isnan(engine.history.speed(12)[:, 2]).all()
    assert issues[-1].levels[2] >= Level.WATCH


def test_a_network_wide_calm_is_not_flagged():
    speeds = ordinary_then(np.zeros(72))
    speeds[-72:] = 0
    _, issues = run(speeds, models=["persistence"])
    assert not any(issue.faults.stuck.any() for issue in issues)


def test_a_storm_that_rises_twelve_in_two_hours_at_one_station_is_believed():
    speeds = ordinary_then([12, 12, 12])
    speeds[-3:, 0] = [14, 20, 26]
    _, issues = run(speeds, models=["persistence"])
    assert issues[-1].readings.speed[0] == 26
    assert issues[-1].levels[0] == Level.CUT_OUT


def test_impossible_speeds_are_counted_and_raise_no_alert():
    _, (issue,) = run(np.array([[9999, -1, np.inf, np.nan, 5]]), models=["persistence"])
    assert issue.faults.impossible.tolist() == [True, True, True, False, False]
    assert np.isnan(issue.readings.speed[:4]).all()
    assert Level.CUT_OUT not in issue.levels


@pytest.mark.parametrize("name", ["ireland_2017", "bpa_2014h2", "knmi_2012_2014"])
def test_real_networks_lose_no_storm_and_hardly_any_other_hour(shared, name):
    folder = shared / "data" / name
    network = Network(name, read_stations(folder / "stations.csv"))
    table = read_observations([folder / "observations.csv.gz"], ReadOptions()).table
    checks, history, lost = SensorChecks(network), History(len(network), 4), []
    for hour in RecordedHours(table, network):
        faults = checks.check(hour, history)
        history.append(hour)
        assert not faults.spikes.held.any()
        lost += hour.speed[faults.stuck].tolist()
    assert len(lost) < 0.001 * len(table)
    assert max(lost, default=0) < 15
