import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from streamwind.datasets.storm import simulate
from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.models.base import Model, Prediction, Status
from streamwind.predictive.mixture import GammaLaw
from tests.support import line_of_stations, readings

PERSISTENCE = EngineSettings(models=["persistence"])


class Oracle(Model):
    """Always forecasts Gamma(9, scale)."""

    memory = 1

    def __init__(self, scale=1.0):
        self.scale = scale

    def step(self, history):
        shape = (3, history.speed(1).shape[1])
        law = GammaLaw(np.full(shape, 9.0), np.full(shape, self.scale))
        return Prediction(law, np.full(shape[1], Status.OK))


def test_each_forecast_is_scored_against_its_own_hour():
    engine = Engine(line_of_stations(1), PERSISTENCE)
    speeds = {0: 5, 1: 9, 3: 9, 4: np.nan, 5: 5, 50: 5}
    scored = {
        h: engine.step(readings(h, [v])).scores["persistence"].crps for h, v in speeds.items()
    }
    horizons = {hour: (1 + np.flatnonzero(np.isfinite(c))).tolist() for hour, c in scored.items()}
    assert horizons == {0: [], 1: [1], 3: [2, 3], 4: [], 5: [2], 50: []}
    assert scored[3][1] < 1 < 2 < scored[3][2]


def test_an_hour_that_was_skipped_issued_no_forecast_to_score():
    engine = Engine(line_of_stations(1), PERSISTENCE)
    *_, last = (engine.step(readings(hour, [5])) for hour in (0, 1, 2, 3, 5, 6))
    assert np.isfinite(last.scores["persistence"].crps[:, 0]).tolist() == [True, False, True]


def test_rolling_scores_cover_the_last_168_hours_of_event_time():
    network = line_of_stations(2)
    engine = Engine(network, PERSISTENCE)
    issues = [engine.step(hour) for hour in simulate(network, 200)]
    crps = [issue.scores["persistence"].crps for issue in issues]
    scorer = engine.models["persistence"].scorer
    assert scorer.rolling().crps == pytest.approx(np.mean(crps[-168:], axis=0), rel=1e-5)
    engine.step(readings(engine.hour + 160, [5, 5]))
    assert scorer.rolling().crps == pytest.approx(np.mean(crps[-8:], axis=0), rel=1e-5)
    engine.step(readings(engine.hour + 168, [5, 5]))
    assert np.isnan(scorer.rolling().crps).all()


def test_a_true_forecast_has_a_uniform_pit():
    engine = Engine(line_of_stations(20), PERSISTENCE, rivals={"true": Oracle()})
    speeds = np.random.default_rng(0).gamma(9, 1, (300, 20))
    pit = [engine.step(readings(h, row)).scores["true"].pit[0] for h, row in enumerate(speeds)]
    levels = [0.05, 0.5, 0.95]
    assert np.nanquantile(pit, levels) == pytest.approx(levels, abs=0.015)
    assert engine.models["true"].scorer.rolling().coverage.mean() == pytest.approx(0.9, abs=0.015)


def test_a_model_that_breaks_down_is_replaced_counted_and_logged(caplog):
    engine = Engine(line_of_stations(2), PERSISTENCE, rivals={"broken": Oracle(np.nan)})
    issue = engine.step(readings(0, [5, 6]))
    assert issue.forecasts["broken"].quantiles([0.5])[0, 0] == pytest.approx([5, 6])
    assert (issue.forecasts["broken"].status == Status.DEGRADED).all()
    assert [refit.fell_back for refit in issue.refits["broken"]] == [True]
    assert "model broken failed" in caplog.text


def test_samples_follow_the_seed_and_the_published_chance_of_cut_out():
    def forecast(seed):
        engine = Engine(line_of_stations(1), EngineSettings(seed=seed, alerts={"peak_factor": 1}))
        return engine.step(readings(0, [24])).forecasts[engine.published[0]]

    samples = forecast(0).samples(20_000)
    np.testing.assert_array_equal(samples, forecast(0).samples(20_000))
    assert not np.array_equal(samples, forecast(1).samples(20_000))
    reached = np.logical_or.accumulate(samples >= 25, axis=1).mean(axis=0)
    assert reached == pytest.approx(forecast(0).p_cut_out, abs=0.012)


def test_adding_a_model_leaves_the_others_as_they_were():
    network = line_of_stations(2)
    *past, now = simulate(network, 40)
    engine = Engine(network, PERSISTENCE)
    for hour in past:
        engine.step(hour)
    wider = Engine(network, EngineSettings(models=["persistence", "spde:paper"]))
    wider.restore_state(snapshot.decode(snapshot.encode(engine.export_state())))
    before, after = (e.step(now).forecasts["persistence"].samples(5) for e in (engine, wider))
    np.testing.assert_array_equal(before, after)


def test_four_blas_threads_give_the_same_alerts_and_quantiles_within_a_millimetre_a_second():
    network = line_of_stations(6)

    def run(threads):
        engine = Engine(network, EngineSettings())
        with threadpool_limits(threads):
            issues = [engine.step(hour) for hour in list(simulate(network, 140))[80:]]
        quantiles = [[f.quantiles([0.5, 0.99]) for f in i.forecasts.values()] for i in issues]
        return np.array([issue.levels for issue in issues]), np.array(quantiles)

    (levels, quantiles), (other_levels, other_quantiles) = run(1), run(4)
    assert levels.any()
    np.testing.assert_array_equal(levels, other_levels)
    np.testing.assert_allclose(quantiles, other_quantiles, rtol=0, atol=1e-3)
