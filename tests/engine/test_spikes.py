"""Readings that nothing supports."""

import numpy as np
import pytest

from streamwind.engine.ten_minute_history import TenMinuteHistory
from streamwind.network import Network
from streamwind.network.readings import IntervalReadings
from streamwind.readers import read_observations, read_stations
from tests.engine.farm import RATED, Farm, breeze


def counted(issues):
    return sum(int(i.faults.impossible.sum() + i.faults.spikes.refuted.sum()) for i in issues)


@pytest.mark.parametrize("fault", [[88, 85, 24], [45], [60, 24], [45, 6, 45, 6, 45]])
def test_a_sensor_fault_is_counted_and_reaches_neither_alert_nor_forecast(fault):
    farm = Farm()
    farm.blow([*breeze(24, 6), 6, *fault, 4, 2, *breeze(9, 3)])
    assert farm.alerts == []
    assert counted(farm.intervals) == sum(speed > 20 for speed in fault)
    assert np.nanmax(farm.engine.history.speed(10)) < 6.5


def test_one_hour_of_45_among_neighbours_at_5_is_a_fault():
    farm = Farm(4, minutes=60)
    farm.blow([*breeze(5, 5), [45, 5, 5, 5], 5.2])
    assert (farm.alerts, counted(farm.hours)) == ([], 1)
    assert np.isnan(farm.engine.history.speed(2)[0, 0])


@pytest.mark.parametrize(("minutes", "storm"), [(10, [27, 28]), (10, [27, 23]), (60, [40, 38])])
def test_a_squall_that_goes_on_blowing_is_one_record_late_and_then_counts(minutes, storm):
    farm = Farm(1, minutes)
    farm.blow(breeze(17))
    assert farm.blow(storm) == ["clear", "cut_out"]
    farm.blow(breeze(5, 26))
    assert counted(farm.intervals + farm.hours) == 0
    first = np.mean([*breeze(17)[-5:], 27]) if minutes == 10 else 40
    assert np.isclose(farm.engine.history.speed(9), first).any()


def test_a_neighbour_or_a_jump_to_full_power_vouches_for_a_squall():
    pair, alone, windy = Farm(2), Farm(), Farm()
    pair.blow(breeze(6))
    alone.blow(breeze(6), 0.3 * RATED)
    windy.blow(breeze(6, 13), RATED)
    assert pair.blow([[27, 22]]) == alone.blow([27], RATED) == ["cut_out"]
    assert windy.blow([30], RATED) == ["clear"]


def test_nothing_confirms_an_impossible_speed():
    farm = Farm(3)
    assert set(farm.blow([8, 80, 81, 82, 83], RATED)) == {"clear"}


@pytest.mark.parametrize("minutes", [10, 60])
@pytest.mark.parametrize(("frozen_at", "after_hours"), [(0.0, 6), (6.3, 24)])
def test_a_lone_frozen_sensor_is_flagged_and_is_no_sure_calm(minutes, frozen_at, after_hours):
    farm = Farm(1, minutes, model="adaptive")
    farm.blow([*breeze(3600 // minutes, 11), *[frozen_at] * (2880 // minutes)])
    assert sum(hour.faults.stuck[0] for hour in farm.hours) == 49 - after_hours
    assert farm.hours[-1].forecasts["adaptive"].quantiles([0.5]).min() > 5
    assert farm.level() == "no_data"
    assert farm.blow([9] * (60 // minutes))[-1] == "clear"


def test_a_lone_calm_that_comes_gently_and_lasts_a_day_is_believed():
    farm = Farm(1, 60)
    farm.blow([4, 2, 1, *[0] * 30])
    assert not any(hour.faults.stuck.any() for hour in farm.hours)


@pytest.mark.parametrize("name", ["nrel_turbine_2010_2015", "haute_borne_2014"])
def test_no_real_ten_minute_mean_is_held_back(shared, name):
    network = Network(name, read_stations(shared / "data" / name / "stations.csv"))
    records = read_observations([shared / "data" / name / "observations.csv.gz"]).records
    speeds = records.pivot(index="time", columns="station", values="speed")
    near_strong = (speeds.max(axis=1) > 12)[::-1].rolling(8, min_periods=1).max()[::-1] > 0
    history, nothing = TenMinuteHistory(network), np.full(len(network), np.nan)
    for time, row in zip(speeds.index[near_strong], speeds[near_strong].to_numpy(), strict=True):
        end = int(time.timestamp()) // 60
        means = np.array([row, nothing, nothing, nothing])
        assert not history.append(
            IntervalReadings(end, end, means), nothing, np.nan
        ).spikes.held.any()
