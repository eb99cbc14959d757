"""Guidance through the engine, on wind whose law is known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from tests.guidance import guided_issues, run_of, runs_for
from tests.models.online.wind import as_hours, autoregression
from tests.support import line_of_stations

NETWORK, HORIZON, FAULT = line_of_stations(4), 6, 400
SPEEDS = np.abs(12 + 4 * autoregression(760, 4))
WIND = as_hours(SPEEDS)
RUNS = runs_for(NETWORK, WIND)


def new_engine(horizon=HORIZON):
    return Engine(NETWORK, EngineSettings(models=["adaptive"], horizon=horizon))


def quantiles(issues):
    """Shape (hours, levels, horizons, stations)."""
    return np.array([i.forecasts["adaptive"].quantiles([0.05, 0.5, 0.95]) for i in issues])


def error(issues, start, end, station=slice(None)):
    medians = quantiles(issues[start:end])[:, 1, -1]
    return np.abs(medians - SPEEDS[start + HORIZON : end + HORIZON])[:, station].mean()


@cache
def unguided():
    return list(guided_issues(new_engine(), WIND, []))


@cache
def troubled():
    """S0 stays sound. Then S1's runs come in km/h, S2's sensor falls silent and S3's runs stop."""
    since = 3600 * WIND[FAULT].hour
    runs = [
        replace(run, speed=3.6 * run.speed)
        if run.station == "S1" and run.run_time >= since
        else run
        for run in RUNS
        if run.station != "S3" or run.run_time < since
    ]
    speeds = SPEEDS.copy()
    speeds[FAULT:, 2] = np.nan
    return list(guided_issues(new_engine(), as_hours(speeds), runs))


def test_a_biased_model_is_learned_within_days_and_young_forecasts_are_nearly_calibrated():
    assert error(troubled(), 72, FAULT) < 0.35 * error(unguided(), 72, FAULT)
    low, _, high = quantiles(troubled()[200:FAULT])[:, :, 0].swapaxes(0, 1)
    outcome = SPEEDS[201 : FAULT + 1]
    assert 0.84 < np.mean((low <= outcome) & (outcome <= high)) < 0.96


def test_a_sound_feed_is_trusted_and_its_age_and_own_values_are_reported():
    assert min(issue.guidance.trust[0] for issue in troubled()[24:]) > 0.9
    report = troubled()[63].guidance
    assert report.age.tolist() == [3] * 4
    assert report.raw_speed[:, 0] == pytest.approx(RUNS[40].speed[4:10])


def test_a_feed_in_the_wrong_unit_is_set_aside_at_once_and_then_learned_afresh():
    soon = troubled()[FAULT + 12 : FAULT + 90]
    assert all(issue.guidance.suspect[1] for issue in soon)
    assert not any(issue.forecasts["adaptive"].guided[:, 1].any() for issue in soon)
    assert quantiles(troubled()[FAULT:])[:, 1, :, 1].max() < 1.2 * SPEEDS[:, 1].max()
    assert error(troubled(), 650, 750, 1) < 0.6 * error(unguided(), 650, 750, 1)


def test_a_silent_station_is_forecast_from_the_runs():
    assert error(troubled(), 500, 750, 2) < 0.4 * error(unguided(), 500, 750, 2)
    low, _, high = quantiles(troubled()[500:750])[:, :, 0, 2].T
    assert np.mean((low <= SPEEDS[501:751, 2]) & (SPEEDS[501:751, 2] <= high)) > 0.85


def test_when_runs_stop_the_furthest_horizons_fall_back_first():
    last_covered = FAULT // 6 * 6 + 17
    issue = troubled()[last_covered - 2]
    assert issue.forecasts["adaptive"].guided[:, 3].tolist() == [True] * 2 + [False] * 4
    assert troubled()[-1].guidance.age[3] > 300


def test_a_horizon_that_falls_back_is_exactly_the_unguided_forecast():
    issues = list(guided_issues(new_engine(), WIND[:90], runs_for(NETWORK, WIND[:60], leads=7)))
    guided = np.array([issue.forecasts["adaptive"].guided for issue in issues])
    same = (quantiles(issues) == quantiles(unguided()[:90])).all(axis=1)
    assert guided.any() and (same == ~guided).all()


def test_shelter_by_direction_is_learned():
    rng = np.random.default_rng(1)
    direction = np.cumsum(20 * rng.standard_normal(500)) % 360
    speeds = SPEEDS[:500] * (0.6 + 0.35 * np.cos(2 * np.radians(direction)))[:, None]
    runs = [
        run_of(station, WIND[t].hour, SPEEDS[t : t + 14, s], direction=direction[t : t + 14])
        for t in range(0, 486, 6)
        for s, station in enumerate(NETWORK.ids)
    ]
    medians = quantiles(guided_issues(new_engine(), as_hours(speeds[:480]), runs))[300:, 1, -1]
    assert np.abs(medians - speeds[306:486]).mean() < 0.6  # it is 2.7 if direction is ignored


def test_without_runs_the_state_holds_nothing_of_guidance():
    engine = new_engine()
    engine.step(WIND[0])
    state = engine.export_state()
    assert state["guidance"] == {"runs": {}}
    assert "guided" not in state["models"]["adaptive"]["model"]["calibrator"]
    assert np.isnan(engine.step(WIND[1]).guidance.trust).all()


@pytest.mark.parametrize(("before", "after"), [(3, 48), (48, 3), (30, 48)])
def test_a_changed_horizon_keeps_what_was_learned(before, after):
    engine, changed = new_engine(before), new_engine(after)
    list(guided_issues(engine, WIND[:130], RUNS))
    changed.restore_state(snapshot.decode(snapshot.encode(engine.export_state())))
    old, new = engine.step(WIND[130]), changed.step(WIND[130])
    kept = min(before, after)
    assert new.scores["adaptive"].crps[:kept] == pytest.approx(
        old.scores["adaptive"].crps[:kept], rel=1e-4
    )
    assert quantiles([new])[:, :, :kept] == pytest.approx(quantiles([old])[:, :, :kept], rel=0.01)
    assert np.isfinite(quantiles(guided_issues(changed, WIND[131:210], RUNS))).all()


def test_samples_stop_at_the_sample_hours_and_the_chance_of_cut_out_does_not():
    settings = EngineSettings(models=["adaptive"], horizon=48, sample_hours=5)
    forecast = Engine(NETWORK, settings).step(WIND[0]).forecasts["adaptive"]
    assert forecast.samples(7).shape == (7, 5, 4)
    assert forecast.p_cut_out.shape == (48, 4) and (np.diff(forecast.p_cut_out, axis=0) >= 0).all()
