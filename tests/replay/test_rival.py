import numpy as np
import pytest
from river import time_series

from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.models.base import ModelContext, Status
from streamwind.replay.rival import Rival
from tests.support import line_of_stations, readings

NETWORK = line_of_stations(2)
WIND = 12 + np.random.default_rng(0).normal(0, 0.3, (120, 2)).cumsum(axis=0)


class LastValue(time_series.base.Forecaster):
    def __init__(self, bias=0.0):
        self.bias, self.seen = bias, []

    def learn_one(self, y, x=None):
        self.seen.append(y)

    def forecast(self, horizon, xs=None):
        return [self.seen[-1] + self.bias] * horizon


class Clock(LastValue):
    """Forecasts the hour of the day by counting."""

    def forecast(self, horizon, xs=None):
        return [(len(self.seen) + h) % 24 for h in range(horizon)]


def last_issue(forecaster, hours):
    rivals = {"rival": Rival(ModelContext(NETWORK), forecaster)}
    engine = Engine(NETWORK, EngineSettings(models=["persistence"]), rivals=rivals)
    return [engine.step(readings(hour, speeds)) for hour, speeds in hours][-1]


def test_the_last_value_as_a_rival_is_persistence_even_with_a_bias_and_gaps():
    wind = WIND.copy()
    wind[40:44, 0] = np.nan
    hours = [(hour, speeds) for hour, speeds in enumerate(wind) if hour not in (70, 71)]
    forecaster = LastValue(bias=2.0)
    rival, baseline = map(last_issue(forecaster, hours).forecasts.get, ("rival", "persistence"))
    assert rival.law.quantiles == pytest.approx(baseline.law.quantiles)
    assert (rival.status == Status.OK).all()
    assert forecaster.seen == []


def test_a_season_stays_in_phase_across_a_long_gap():
    hours = [(hour, [hour % 24] * 2) for hour in [*range(30), *range(1000, 1005)]]
    medians = last_issue(Clock(), hours).forecasts["rival"].quantiles([0.5])
    assert medians[0, :, 0] == pytest.approx(np.arange(1005, 1008) % 24)


def test_the_last_speed_stands_in_until_a_forecaster_has_seen_enough():
    seasonal = time_series.HoltWinters(0.5, 0.1, 0.1, seasonality=48)
    forecast = last_issue(seasonal, enumerate(WIND[:5])).forecasts["rival"]
    assert forecast.quantiles([0.5])[0, 0] == pytest.approx(WIND[4])
    assert (forecast.status == Status.WARMING_UP).all()


@pytest.mark.parametrize(
    "forecaster", [LastValue(np.nan), time_series.HoltWinters(0.5, 0.1, 0.1, 24, True)]
)
def test_a_forecaster_that_breaks_down_is_marked_degraded(forecaster):
    calm = [(hour, [0.0, 0.0]) for hour in range(30)]
    forecast = last_issue(forecaster, calm).forecasts["rival"]
    assert (forecast.status == Status.DEGRADED).all()
    assert np.isfinite(forecast.law.quantiles).all()
