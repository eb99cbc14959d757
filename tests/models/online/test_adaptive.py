"""`adaptive` on wind whose law is known, and on wind that no model would expect."""

from dataclasses import replace

import numpy as np
import pytest

from streamwind.datasets.storm import simulate
from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.models.base import ModelContext
from streamwind.models.history import History
from streamwind.models.online import Adaptive
from streamwind.network import Network
from streamwind.predictive.quantile_levels import by_level
from tests.models.online.wind import as_hours, assert_calibrated, autoregression, run, verified
from tests.support import line_of_stations


def quantiles(law, *levels):
    return law.ppf(by_level(np.array(levels), law.calm.ndim))


def test_it_finds_the_true_law_of_an_autoregression():
    speeds = 12 + 3 * autoregression(1200, 8)
    laws = run(as_hours(speeds))
    for horizon in (1, 3):
        law, outcome = verified(laws, speeds, horizon, start=400)
        kept = 0.93**horizon
        best, sd = 12 + kept * (speeds[400:-horizon] - 12), 3 * np.sqrt(1 - kept**2)
        assert np.std(law.mean() - best) < 0.25 * sd
        assert np.diff(quantiles(law, 0.159, 0.841), axis=0).mean() == pytest.approx(
            2 * sd, rel=0.07
        )
        assert_calibrated(law, outcome)


def test_it_learns_that_one_station_gets_anothers_wind_an_hour_later():
    speeds = 10 + 2 * autoregression(1001, 3, memory=0.8)
    speeds = np.column_stack([speeds[1:, :2], speeds[:-1, 0]])
    law, outcome = verified(run(as_hours(speeds)), speeds, horizon=1, start=700)
    error = np.abs(law.mean() - outcome).mean(axis=0)
    assert error[2] < 0.5 * error[0]


def test_the_hours_last_records_sharpen_the_next_hour():
    means = (12 + 3 * autoregression(6 * 500, 4, memory=0.985)).reshape(500, 6, 4)
    speeds = means.mean(axis=1)
    hourly = as_hours(speeds)
    detailed = [replace(hour, ten_minute_speeds=m) for hour, m in zip(hourly, means, strict=True)]

    def error(hours):
        law, outcome = verified(run(hours), speeds, horizon=1, start=300)
        return np.abs(law.mean() - outcome).mean()

    assert error(detailed) < 0.87 * error(hourly)


@pytest.mark.parametrize("cut_in", [0.5, 2.5], ids=["whole numbers", "many calms"])
def test_rounded_speeds_with_calms_and_gaps_stay_calibrated(cut_in):
    wind = 4 + 3 * autoregression(1300, 8, memory=0.88, shared=0.3)
    speeds = np.where(wind < cut_in, 0, wind.round())
    speeds[np.random.default_rng(0).random(speeds.shape) < 0.1] = np.nan
    law, outcome = verified(run(as_hours(speeds)), speeds, horizon=1, start=500)
    assert_calibrated(law, outcome)
    for chosen in (law.calm < 0.1, law.calm > 0.4):
        chosen &= np.isfinite(outcome)
        assert law.calm[chosen].mean() == pytest.approx(np.mean(outcome[chosen] == 0), abs=0.06)


def test_one_zero_changes_little_and_a_calm_day_makes_calm_likely():
    speeds = 7 + 2 * autoregression(260, 3).clip(-3)
    speeds[150, 0] = speeds[200:224] = 0
    law = run(as_hours(speeds))
    assert law.calm[160, 0, 0] < 0.02
    assert (law.calm[223, 0] > 0.5).all()
    assert (law.calm[240, 0] < 0.1).all()


@pytest.mark.parametrize("steady", [7.0, 0.0])
def test_noise_then_one_speed_for_days_then_noise_again(steady):
    speeds = np.random.default_rng(0).gamma(4, 2, (400, 10))
    speeds[100:340] = steady
    low, median, high = quantiles(run(as_hours(speeds)), 0.05, 0.5, 0.999)
    assert median[339] == pytest.approx(steady, abs=0.5)
    assert (high - low)[-1].min() > 8
    assert high.max() < 75


def test_a_network_that_has_never_reported_gets_a_wide_forecast():
    low, high = quantiles(run(as_hours(np.full((30, 2), np.nan))), 0.05, 0.95)
    assert (low < 3).all() and (high > 9).all() and (high < 20).all()


@pytest.mark.parametrize(("stations", "start"), [(1, 0), (3, 0), (6, 80), (6, 130)])
def test_quantiles_stay_physical_in_an_early_storm_up_to_a_day_ahead(stations, start):
    network = line_of_stations(stations)
    law = run(list(simulate(network, 300))[start:], network, horizons=24)
    median, high, highest = quantiles(law, 0.5, 0.99, 0.999)
    assert median.max() < 45 and high.max() < 60 and highest.max() < 75


def test_a_day_ahead_the_forecast_is_close_to_the_climate():
    speeds = 12 + 2.5 * autoregression(1000, 4, memory=0.8)
    law, _ = verified(run(as_hours(speeds), horizons=24), speeds, horizon=24, start=700)
    expected = 12 + 2.5 * np.array([-1.645, 0, 1.645])
    assert quantiles(law, 0.05, 0.5, 0.95).mean(axis=(1, 2)) == pytest.approx(expected, abs=0.7)


def test_the_state_does_not_grow_with_the_history():
    network = line_of_stations(2)
    model, sizes = Adaptive(ModelContext(network)), []
    history = History(2, model.memory)
    for hour in simulate(network, 800):
        history.append(hour)
        model.step(history)
        sizes.append(sum(array.nbytes for array in arrays(model.export_state())))
    assert max(sizes[-48:]) == max(sizes[352:400])


def arrays(state):
    for value in state.values():
        if isinstance(value, dict):
            yield from arrays(value)
        elif isinstance(value, np.ndarray):
            yield value


def test_what_was_learned_of_a_neighbour_stays_with_it_when_a_nearer_one_is_added():
    network = line_of_stations(3)
    engine = Engine(network, EngineSettings(models=["adaptive"]))
    for hour in simulate(network, 100):
        engine.step(hour)
    beside = replace(network.stations[0], id="T", latitude=45.001)
    grown = Engine(Network("line", [*network.stations, beside]), engine.settings)
    grown.restore_state(snapshot.decode(snapshot.encode(engine.export_state())))

    before, after = (e.models["adaptive"].model for e in (engine, grown))
    assert after.layout().neighbours["S0"] == ("T", "S1", "S2")
    old, new = before.ridge.coefficients[:, 0], after.ridge.coefficients[:, 0]
    np.testing.assert_array_equal(new[:, -8:], old[:, -8:])
    assert old[:, -8:].all() and not new[:, -12:-8].any()
