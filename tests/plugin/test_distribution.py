import pickle

import numpy as np
import pytest
from river import proba
from scipy import integrate, stats

from streamwind import InputError, SimulatedStorm, SplicedForecaster
from streamwind.plugin.distribution import WindDistribution
from streamwind.predictive.mixture import GammaLaw


@pytest.fixture(scope="module", params=["adaptive", "spde:paper", "persistence"])
def model(request):
    model = SplicedForecaster(request.param, horizon=2)
    for x, y in SimulatedStorm(hours=60):
        model.learn_one(y, x)
    return model


def test_a_gamma_forecast_agrees_with_scipy():
    ours = WindDistribution(GammaLaw(np.array(9.0), np.array(0.8)), "ok", 1)
    exact, speeds = stats.gamma(9, scale=0.8), np.array([-1, 0.5, 7, 40])
    assert ours(speeds) == pytest.approx(exact.pdf(speeds), rel=1e-3)
    assert ours.cdf(speeds) == pytest.approx(exact.cdf(speeds))
    assert ours.sf(60) == pytest.approx(exact.sf(60), rel=1e-9, abs=0)
    assert ours.ppf(0.3) == pytest.approx(exact.ppf(0.3))
    assert (ours.mean, ours.mode) == pytest.approx((7.2, 6.4), abs=0.02)


def test_a_forecast_is_one_of_rivers_distributions(model):
    wind = model.forecast_dist(2)[1]
    assert isinstance(wind, proba.base.ContinuousDistribution)
    assert wind.n_samples == 60
    assert wind.ppf(0.5) == pytest.approx(model.forecast(2)[1])
    numbers = wind(5), wind.cdf(5), wind.sf(5), wind.ppf(0.2), wind.sample(), wind.mode, wind.mean
    assert {type(number) for number in numbers} == {float}
    assert wind.clone().ppf(0.9) == wind.ppf(0.9)
    with pytest.raises(NotImplementedError, match="learn_one"):
        wind.update(5.0)


def test_its_functions_agree_with_one_another(model):
    wind, levels = model.forecast_dist(1)[0], np.array([0.05, 0.5, 0.85, 0.99])
    assert wind.cdf(wind.ppf(levels)) == pytest.approx(levels, abs=1e-5)
    speeds = np.linspace(*wind.ppf([0.05, 0.99]), 5000)
    assert integrate.trapezoid(wind(speeds), speeds) == pytest.approx(0.94, abs=0.005)
    assert (wind.cdf(-1), wind.sf(np.inf)) == (0, 0)
    with pytest.raises(InputError, match="between 0 and 1"):
        wind.ppf(95)


def test_samples_follow_it_even_when_it_is_asked_for_afresh(model):
    draws = [model.forecast_dist(1)[0].sample() for _ in range(300)]
    assert stats.kstest(draws, model.forecast_dist(1)[0].cdf).pvalue > 0.001


def test_the_seed_decides_the_samples():
    draws = [SplicedForecaster(seed=seed).forecast_dist(1)[0].sample() for seed in (1, 1, 2, None)]
    assert draws[0] == draws[1]
    assert len(set(draws)) == 3


@pytest.mark.parametrize("name", ["adaptive", "spde", "spde:paper", "offsite:paper"])
def test_an_issued_forecast_stays_as_it_was(name):
    """A rolling metric scores it again when it leaves the window, and so does the report."""
    model, issued = SplicedForecaster(name, horizon=1), []
    for x, y in SimulatedStorm(hours=80):
        model.learn_one(y, x)
        issued += [(wind, wind.ppf(0.99)) for wind in model.forecast_dist(1)]
    assert all(wind.ppf(0.99) == quantile for wind, quantile in issued)


def test_one_that_was_pickled_before_guidance_is_unguided():
    (distribution,) = SplicedForecaster(horizon=3).forecast_dist(1)
    del distribution.guided
    assert pickle.loads(pickle.dumps(distribution)).guided is False
