"""What every model in the registry must do, through the engine."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from streamwind.datasets.storm import simulate
from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.models.base import Status
from streamwind.models.registry import MODELS
from streamwind.network import Network
from tests.guidance import runs_for
from tests.support import line_of_stations

pytestmark = pytest.mark.parametrize("model", MODELS)

GUIDED = "adaptive", "spde", "offsite"
NETWORK = line_of_stations(3)
WIND = [hour for index, hour in enumerate(simulate(NETWORK, 150)) if index not in (40, 41, 70)]


def new_engine(model, network=NETWORK):
    return Engine(network, EngineSettings(models=[model]))


def published(engine, hours):
    """Everything that a user would see, as one row an hour."""
    rows = []
    for hour in hours:
        issue = engine.step(hour)
        (forecast,) = issue.forecasts.values()
        parts = forecast.quantiles([0.05, 0.5, 0.99]), forecast.samples(2), forecast.p_cut_out
        rows.append(np.concatenate([*map(np.ravel, parts), forecast.status, issue.levels]))
    return np.array(rows)


@cache
def undisturbed(model):
    return published(new_engine(model), WIND)


def test_every_hour_from_the_first_has_a_finite_forecast(model):
    rows = undisturbed(model)
    assert np.isfinite(rows).all()
    assert (rows[0, -6:-3] == Status.WARMING_UP).all()
    assert (rows[-1, -6:-3] == Status.OK).all()


def test_changing_the_future_changes_no_earlier_forecast(model):
    future = [replace(hour, speed=hour.speed[::-1] + 3) for hour in WIND[80:85]]
    rows = published(new_engine(model), WIND[:80] + future)
    np.testing.assert_array_equal(rows[:80], undisturbed(model)[:80])
    assert not np.array_equal(rows[80], undisturbed(model)[80])


def test_restoring_the_state_at_every_hour_changes_no_output(model):
    state = snapshot.encode(new_engine(model).export_state())
    for hour, expected in zip(WIND, undisturbed(model), strict=True):
        engine = new_engine(model)
        engine.restore_state(snapshot.decode(state))
        np.testing.assert_array_equal(published(engine, [hour])[0], expected)
        state = snapshot.encode(engine.export_state())


def test_stations_keep_what_they_learned_when_others_come_and_go(model):
    engine = new_engine(model)
    published(engine, WIND[:100])
    _, *kept = NETWORK.stations
    changed = new_engine(model, Network("line", [*kept, replace(kept[1], id="T", latitude=45.1)]))
    changed.restore_state(snapshot.decode(snapshot.encode(engine.export_state())))
    hour = WIND[100]
    moved = {key: np.roll(getattr(hour, key), -1) for key in ("speed", "direction", "gust")}

    before, after = engine.step(hour), changed.step(replace(hour, **moved))
    assert after.scores[model].crps[:, :2] == pytest.approx(before.scores[model].crps[:, 1:])
    assert (after.forecasts[model].status[:2] == before.forecasts[model].status[1:]).all()
    medians = [issue.forecasts[model].quantiles([0.5])[0] for issue in (before, after)]
    assert medians[1][:, :2] == pytest.approx(medians[0][:, 1:], rel=0.25)


def with_runs(model, runs):
    """An engine that holds all its runs from the start, long before most are available."""
    engine = new_engine(model)
    for run in runs:
        engine.add_run(run)
    return engine


def test_changing_a_run_that_was_not_yet_available_changes_no_forecast(model):
    runs = runs_for(NETWORK, WIND[:39])
    arrival = 3600 * WIND[26].hour
    changed = [replace(r, speed=r.speed + 2) if r.available_time >= arrival else r for r in runs]
    rows, others = (published(with_runs(model, each), WIND[:27]) for each in (runs, changed))
    np.testing.assert_array_equal(rows[:26], others[:26])
    assert np.array_equal(rows[26], others[26]) == (model not in GUIDED)


def test_restoring_a_guided_state_changes_no_output(model):
    engine = with_runs(model, runs_for(NETWORK, WIND[:39]))
    published(engine, WIND[:21])
    restored = new_engine(model)
    restored.restore_state(snapshot.decode(snapshot.encode(engine.export_state())))
    np.testing.assert_array_equal(published(restored, WIND[21:39]), published(engine, WIND[21:39]))


def test_the_horizon_can_be_raised_to_two_days(model):
    engine, longer = new_engine(model), Engine(NETWORK, EngineSettings(models=[model], horizon=48))
    published(engine, WIND[:60])
    longer.restore_state(snapshot.decode(snapshot.encode(engine.export_state())))
    forecast = longer.step(WIND[60]).forecasts[model]
    assert (forecast.status == Status.OK).all()
    medians = forecast.quantiles([0.5])[0]
    assert medians.shape == (48, 3) and (medians < 30).all()
    assert medians[:3] == pytest.approx(
        engine.step(WIND[60]).forecasts[model].quantiles([0.5])[0], rel=0.05
    )
