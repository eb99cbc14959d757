import logging
import pickle

import numpy as np
import pytest
from scipy import stats

from streamwind.inla.errors import FitError
from streamwind.inla.hyperparameters.fit import fit
from streamwind.inla.problem.likelihoods import Gamma, GeneralisedPareto
from streamwind.models.base import ModelContext, Status
from streamwind.models.paper import warm_start
from streamwind.models.paper.parameters import Parameters
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.paper.stages import Stages, Window
from tests.inla.examples import spatial_field
from tests.models.paper.examples import BOTH, LINE, Run, medians, quantiles, wind

SPEEDS = wind(102)


def fail_when(monkeypatch, condition):
    def failing(model, start, *rest):
        if condition(model.likelihood, start):
            raise FitError("broken on purpose")
        return fit(model, start, *rest)

    monkeypatch.setattr(warm_start, "fit", failing)


def fallbacks(prediction):
    return [refit.stage for refit in prediction.refits if refit.fell_back]


def test_the_law_is_the_papers_sampling_recipe():
    shape, threshold, rate, excess, xi = values = 9.0, 8.0, 0.15, 0.7, 0.2
    settings = PaperSettings(alpha=0.9, beta=0.3)
    law = Parameters(*(np.array([[value]]) for value in values)).mixture(settings)

    rng, count = np.random.default_rng(0), 200_000
    body = rng.gamma(shape, threshold / stats.gamma.ppf(0.9, shape), count)
    tail = stats.genpareto.rvs(xi, size=count, random_state=rng) / stats.genpareto.ppf(0.3, xi)
    draws = np.where(rng.random(count) < rate, threshold + excess * tail, body)
    levels = np.array([0.05, 0.5, 0.8, 0.95, 0.99])
    assert law.ppf(levels[:, None, None]).ravel() == pytest.approx(np.quantile(draws, levels), 0.01)


@pytest.mark.parametrize("name", BOTH)
@pytest.mark.parametrize(("alpha", "beta"), [(0.8, 0.5), (0.6, 0.75)])
def test_the_three_stages_recover_the_law_of_a_steady_wind(name, alpha, beta):
    truth = stats.gamma(8)
    run = Run(name, alpha=alpha, beta=beta, window_hours=1000)
    law = run.after(truth.rvs((run.model.memory, 3), random_state=0)).law
    excess = stats.genpareto.ppf(beta, law.tail_shape, scale=law.tail_scale)
    expected = truth.ppf(alpha + beta * (1 - alpha)) - truth.ppf(alpha)
    assert law.shape == pytest.approx(8, rel=0.1)
    assert law.threshold == pytest.approx(truth.ppf(alpha), rel=0.06)
    assert law.exceedance_rate.mean() == pytest.approx(1 - alpha, abs=0.04)
    assert excess.mean() == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("family", ["spde", "offsite"])
def test_a_baseline_is_the_first_stage_alone(family):
    whole, baseline = (Run(f"{family}:{kind}").after(SPEEDS) for kind in ("paper", "gamma"))
    assert {refit.stage for refit in whole.refits} == {"gamma", "bernoulli", "pareto"}
    assert {refit.stage for refit in baseline.refits} == {"gamma"}
    assert baseline.law.family == "gamma"
    assert baseline.law.ppf(np.array(0.8)) == pytest.approx(whole.law.threshold)


@pytest.mark.parametrize("name", BOTH)
def test_a_window_with_no_exceedance_takes_its_tail_from_the_prior(name):
    prediction = Run(name).after(np.full((60, 3), 7.0))
    assert (prediction.law.threshold > 7).all()
    assert {refit.stage for refit in prediction.refits} == {"gamma"}
    assert prediction.law.tail_shape == pytest.approx(0.08)
    assert prediction.law.exceedance_rate == pytest.approx(0.2)
    assert np.isfinite(quantiles(prediction)).all()


def test_a_failed_warm_fit_is_counted_and_done_again_from_cold(monkeypatch, caplog):
    run = Run("spde:paper")
    run.after(SPEEDS[:-1])
    fail_when(monkeypatch, lambda likelihood, start: start is not None)
    prediction = run.after(SPEEDS[-1:])
    assert fallbacks(prediction) == ["gamma", "bernoulli", "pareto"]
    assert (prediction.status == Status.OK).all()
    assert "starting again from cold" in caplog.text
    np.testing.assert_array_equal(quantiles(prediction), quantiles(Run("spde:paper").after(SPEEDS)))


@pytest.mark.parametrize("name", BOTH)
def test_a_failed_first_stage_is_counted_logged_and_survived(name, monkeypatch, caplog):
    run = Run(name)
    with monkeypatch.context() as broken:
        fail_when(broken, lambda likelihood, start: isinstance(likelihood, Gamma))
        prediction = run.after(SPEEDS[:-1])
    assert set(fallbacks(prediction)) == {"gamma"}
    assert (prediction.status == Status.DEGRADED).all()
    assert medians(prediction) == pytest.approx(SPEEDS[-2], rel=0.15)
    assert caplog.records[0].levelno == logging.WARNING
    assert "of network line at 1970-01-05T05:00:00Z (broken on purpose)" in caplog.text
    assert (run.after(SPEEDS[-1:]).status == Status.OK).all()


def test_a_failed_tail_keeps_the_first_stage(monkeypatch):
    whole = Run("spde:paper").after(SPEEDS)
    fail_when(monkeypatch, lambda likelihood, start: isinstance(likelihood, GeneralisedPareto))
    prediction = Run("spde:paper").after(SPEEDS)
    assert fallbacks(prediction) == ["pareto"]
    assert (prediction.status == Status.DEGRADED).all()
    assert prediction.law.threshold == pytest.approx(whole.law.threshold)
    assert prediction.law.tail_shape == pytest.approx(0.08)


def test_an_outcome_is_small_and_forecasts_alike_in_another_process():
    stages = Stages("side", ModelContext(LINE), PaperSettings(), tail=True)
    outcome = stages.refit(Window(102, SPEEDS), spatial_field(LINE.positions))
    sent = pickle.dumps(outcome)
    assert len(sent) < 4000
    assert outcome.fitted.tail is not None
    here, there = (each.fitted.parameters(3) for each in (outcome, pickle.loads(sent)))
    np.testing.assert_equal(vars(here), vars(there))


def test_the_stored_layout_of_a_stage_only_adds_to_that_of_the_first_release():
    run = Run("spde:gamma")
    run.after(SPEEDS)
    (side,) = run.model.export_state().values()
    assert side["pareto"] == {"hour": 0, "start": None}
    assert {key: np.shape(value) for key, value in side["gamma"]["start"].items()} == {
        "theta": (5,),
        "curvature": (5, 5),
        "curvature_age": (),
        "since_tuned": (),
        "since_cold": (),
        "field": (102, 3),
        "coefficients": (24,),
        "sums_of_squares": (2,),
        "covariance": (24, 24),
    }
