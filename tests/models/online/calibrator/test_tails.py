import numpy as np
import pytest
from scipy import integrate, stats

from streamwind.models.online.calibrator.tails import FAR_EXCESS, Tails, far_mass
from streamwind.models.online.learning.inputs import Input, Inputs

CASES = (24, 1, 10)


@pytest.mark.parametrize("xi", [-0.1, 0.0, 0.25])
def test_the_far_mass_is_the_integral_of_the_survival_function(xi):
    area, _ = integrate.quad(stats.genpareto(xi, scale=1 - xi).sf, FAR_EXCESS, 2000, points=[11])
    assert far_mass(np.array(xi)) == pytest.approx(area, rel=1e-4)


def learned(truth, days=200):
    """The law that `Tails` makes of the truth's mean and variance, after some days' outcomes."""
    tails = Tails(1, 10, Inputs(Input("constant", None)))
    rng, ones = np.random.default_rng(0), np.ones(CASES)
    for _ in range(days):
        moments = truth.mean() * ones, truth.var() * ones
        law, predictors = tails.splice(
            ones[..., None], 0 * ones, *moments, mean_speed=np.array(15.0)
        )
        wind = np.maximum(truth.rvs(CASES, rng), 0.01) if days > 1 else np.nan * ones
        tails.learn(ones[..., None], predictors, law, wind)
    return law.at(0, 0, slice(None))


@pytest.mark.parametrize("truth", [stats.norm(15, 2), stats.t(4, 15, 1.2), stats.gumbel_r(14, 1.5)])
def test_both_tails_come_true_whatever_the_errors_look_like(truth):
    law = learned(truth)
    assert truth.cdf(law.ppf(np.array(0.05))).mean() == pytest.approx(0.05, abs=0.006)
    assert truth.sf(law.ppf(np.array(0.99))).mean() == pytest.approx(0.01, abs=0.003)
    assert truth.sf(law.ppf(np.array(0.999))).mean() < 0.0015


def test_the_shape_turns_negative_for_a_light_tail_and_positive_for_a_heavy_one():
    assert learned(stats.norm(15, 2)).tail_shape.mean() < -0.05
    assert learned(stats.t(4, 15, 1.2)).tail_shape.mean() > 0.1


def test_without_an_exceedance_the_tail_is_the_priors():
    gamma = stats.gamma(25, scale=0.5)
    law = learned(gamma, days=1)
    assert law.threshold == pytest.approx(gamma.ppf(0.8))
    assert law.exceedance_rate == pytest.approx(0.2)
    assert law.mean() == pytest.approx(gamma.mean())
    assert (law.ppf(np.array(0.999)) > gamma.ppf(0.999)).all()
