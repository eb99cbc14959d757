"""The gauges that follow the alerts, between hours and as the wind grows old."""

import numpy as np
import pytest

from streamwind.datasets.storm import START
from streamwind.engine.settings import AlertSettings, EngineSettings
from streamwind.network.readings import IntervalReadings
from tests.service.metrics.worker import CHEAP, FARM, Worker
from tests.support import readings

HOURS = [[12, 11, 10], [14, 13, 11], [15, 15, 12]]
LAST = START + len(HOURS) - 1


def windy(settings=CHEAP):
    return Worker(FARM, settings).close(readings(START + n, row) for n, row in enumerate(HOURS))


def interval(minutes, speeds, power=np.nan):
    """So many minutes after the last hour."""
    means = np.full((4, len(speeds)), np.nan)
    means[0], means[3], end = speeds, power, 60 * LAST + minutes
    return IntervalReadings(end, end, means)


def read_at(worker, hours_later):
    worker.now = 3600 * (LAST + hours_later)
    return worker.close([])


def test_chance_level_wind_age_and_limit_follow_each_ten_minutes():
    worker = windy()
    hourly = worker.by_station("cut_out_probability", horizon="3")
    for minutes, speed in [(10, 19), (20, 22), (30, 24)]:
        issue = worker.engine.intervals.step(interval(minutes, [speed, 15, np.nan]))
    read_at(worker, 0.6)
    chances = worker.by("horizon", "cut_out_probability", station="S0")
    assert hourly["S0"] < chances["3"] == issue.chance[0]
    assert chances["1"] <= chances["2"] <= chances["3"]
    assert worker.by_station("alert_level")["S0"] == issue.levels[0] == 3
    assert worker.by_station("observed_speed_meters_per_second") == {"S0": 24, "S1": 15, "S2": 12}
    assert worker.by_station("hourly_speed_meters_per_second")["S0"] == 15
    assert worker.by_station("data_age_seconds") == {"S0": 360, "S1": 360, "S2": 2160}
    limits = worker.by_station("limit_meters_per_second")
    assert limits == pytest.approx({"S0": 25, "S1": 25, "S2": 25 / 1.07})
    assert worker.by_station("alert_timestamp_seconds")["S0"] == 3600 * LAST + 1800


def test_a_cut_out_on_arrival_is_quoted_with_the_wind_that_raised_it():
    worker = windy()
    worker.engine.intervals.trip(interval(10, [27, np.nan, np.nan]))
    read_at(worker, 0.2)
    assert worker.by_station("alert_level")["S0"] == 4
    assert worker.by_station("alert_speed_meters_per_second")["S0"] == 27
    assert worker.by_station("alert_timestamp_seconds")["S0"] == 3600 * LAST + 600


def test_a_farm_shows_its_chance_and_its_megawatts():
    worker = Worker(FARM).close([readings(START, [26, 26, 3])])
    assert worker.by("farm", "farm_stop_probability") == {"Ridge": 1}
    assert worker.by("farm", "farm_expected_megawatts") == {"Ridge": pytest.approx(4, abs=0.01)}
    assert worker.by("farm", "farm_p90_megawatts") == {"Ridge": 4}
    assert worker.by_station("alert_p90_megawatts") == {"S0": 4, "S1": 4}


@pytest.mark.parametrize(("hours_later", "shown", "stale"), [(2, 3, 0), (5, 0, 0), (7, 0, 1)])
def test_wind_that_is_read_late_is_as_old_as_its_own_time(hours_later, shown, stale):
    worker = Worker(FARM).close([readings(LAST, HOURS[0])], commit=False)
    read_at(worker, hours_later)
    assert len(worker.by_station("observed_speed_meters_per_second")) == shown
    assert len(worker.by_station("cut_out_probability")) == shown
    assert set(worker.by_station("stale").values()) == {stale}


def test_a_rehearsal_is_never_stale_and_its_wind_goes_three_hours_after_it_was_read():
    settings = CHEAP.model_copy(update={"alerts": AlertSettings(stale_after_hours=np.inf)})
    worker = Worker(FARM, settings).close([readings(LAST, HOURS[0])], commit=False)
    for hours_later, shown in [(1000, 3), (1002, 3), (1004, 0)]:
        read_at(worker, hours_later)
        assert len(worker.by_station("observed_speed_meters_per_second")) == shown
        assert set(worker.by_station("stale").values()) == {0}


def test_a_cut_out_whose_sensor_died_long_ago_is_stale_in_a_live_network():
    worker = Worker(FARM, EngineSettings(models=("adaptive",)))
    worker.close([readings(START, [26, 20, 20])])
    worker.close(readings(START + n, [np.nan, 5 + n % 2, 6 - n % 2]) for n in range(1, 49))
    assert worker.by_station("alert_level")["S0"] == 4
    assert worker.by_station("stale") == {"S0": 1, "S1": 0, "S2": 0}
    assert worker.by_station("alert_timestamp_seconds") == {"S0": 3600 * START}


def test_a_station_that_has_never_reported_has_no_age():
    worker = Worker(FARM).close(readings(START + n, [5 + n, 6, np.nan]) for n in range(4))
    assert worker.by_station("data_age_seconds").keys() == {"S0", "S1"}


def test_a_high_wind_stop_is_counted():
    worker = windy()
    for n, power in enumerate([2000] * 6 + [0, 0], start=1):
        issue = worker.engine.intervals.step(
            interval(10 * n, [22 + n / 10, 9, 8], [power, 900, 800])
        )
        worker.metrics.interval_closed(worker.engine, issue)
    assert worker.by("network", "high_wind_stops_total") == {"line": 1}
