"""Awkward networks and winds."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from streamwind.models.base import Status
from streamwind.network import Network, Station
from tests.models.paper.examples import BOTH, Run, medians, quantiles, wind
from tests.support import line_of_stations

pytestmark = pytest.mark.parametrize("name", BOTH)

LAYOUTS = {
    "one station": [(45, -120)],
    "two at one point": [(45, -120), (45, -120)],
    "three in a line": [(45, -120), (45.2, -120), (45.4, -120)],
    "across 180°": [(-17, 179.8), (-17.1, -179.9), (-16.8, -179.7)],
    "a farm and a far mast": [(45, -120), (45.0027, -120), (45.0054, -120), (46, -121)],
}


def assert_sound(predictions):
    """Quantiles are positive, finite and in order, and every fallback is counted."""
    for prediction in predictions:
        assert np.isfinite(quantiles(prediction)).all()
        assert (np.diff(quantiles(prediction), axis=0, prepend=0) > 0).all()
        if (prediction.status == Status.DEGRADED).any():
            assert any(refit.fell_back for refit in prediction.refits)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_is_fitted(name, layout):
    network = Network(layout, [Station(f"S{i}", *at) for i, at in enumerate(LAYOUTS[layout])])
    speeds = wind(75, network)
    predictions = Run(name, network).record(speeds[:70]).hourly(speeds[70:])
    assert_sound(predictions)
    assert (predictions[-1].status == Status.OK).all()
    assert medians(predictions[-1]).mean() == pytest.approx(speeds[-1].mean(), rel=0.25)


def test_independent_noise_and_then_days_of_constant_wind(name):
    run = Run(name, line_of_stations(10), offsite_window_hours=120)
    noise = np.random.default_rng(0).gamma(4, 2, (120, 10))
    speeds = np.vstack([noise, np.full((144, 10), 7.0)])
    predictions = [run.after(speeds[:110])]
    predictions += [run.after(block) for block in speeds[110:].reshape(-1, 22, 10)]
    assert_sound(predictions)
    assert predictions[0].law.threshold.mean() == pytest.approx(np.quantile(noise, 0.8), rel=0.1)
    assert medians(predictions[-1]) == pytest.approx(7, rel=0.1)


def test_one_zero_hardly_moves_the_threshold(name):
    speeds = wind(100)
    ordinary = Run(name).after(speeds)
    speeds[80, 1] = 0
    assert Run(name).after(speeds).law.threshold == pytest.approx(ordinary.law.threshold, rel=0.1)


@pytest.mark.parametrize("calm", [0.0, 0.001])
def test_a_calm_day_is_survived(name, calm):
    speeds = wind(100)
    speeds[60:84] = calm
    predictions = Run(name).record(speeds[:58]).hourly(speeds[58:])
    assert_sound(predictions)
    assert medians(predictions[-1]) == pytest.approx(speeds[-1], rel=0.4)


def test_whole_numbers_give_nearly_the_same_threshold(name):
    speeds = wind(100)
    rounded = Run(name).after(speeds.round())
    assert_sound([rounded])
    assert rounded.law.threshold == pytest.approx(Run(name).after(speeds).law.threshold, rel=0.1)


def test_a_storm_that_rises_12_in_two_hours_is_followed(name):
    speeds = wind(100)
    storm = speeds[-1] + np.array([[6], [12], [12], [12]])
    predictions = Run(name).record(speeds).hourly(storm)
    assert_sound(predictions)
    assert (medians(predictions[-1]) > speeds[-1] + 6).all()


def test_a_station_that_never_reports_is_forecast_from_its_neighbours(name):
    speeds = wind(100)[:, [0]] * [1, np.nan, 1]
    light, strong = (medians(Run(name).after(factor * speeds)) for factor in (1, 2))
    assert light[1] == pytest.approx(light[0], rel=0.25)
    assert strong[1] == pytest.approx(2 * light[1], rel=0.1)


def test_fits_resume_after_a_silent_week(name):
    run, speeds = Run(name), wind(90)
    run.after(speeds[:60])
    predictions = run.record(np.full((168, 3), np.nan)).hourly(speeds[60:])
    assert_sound(predictions)
    assert medians(predictions[0]) == pytest.approx(speeds[60], rel=0.4)
    assert (predictions[-1].status == Status.OK).all()


def test_warming_up_ends_after_a_day_and_does_not_return(name):
    status = np.array([prediction.status for prediction in Run(name).hourly(wind(52))])
    assert (status[:23] == Status.WARMING_UP).all()
    assert (status[23:] == Status.OK).all()


def test_four_blas_threads_give_the_quantiles_of_one(name):
    network = line_of_stations(12 if name == "spde:paper" else 3)
    speeds, results = wind(126, network), []
    for threads in (1, 4):
        with threadpool_limits(threads):
            results.append(
                quantiles(Run(name, network).record(speeds[:124]).hourly(speeds[124:])[-1])
            )
    assert results[1] == pytest.approx(results[0], rel=1e-6)
