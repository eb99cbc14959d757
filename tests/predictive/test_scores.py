from itertools import pairwise

import numpy as np
import pytest
import scoringrules
from scipy import integrate, stats

from streamwind.errors import InputError
from streamwind.predictive import scores
from streamwind.predictive.quantile_levels import LEVELS
from streamwind.predictive.spliced import SplicedLaw

LAW = SplicedLaw(*map(np.array, (0.03, 6.0, 1.5, 11.9, 0.2, 2.2, 0.05)))


def by_integration(observed, weight, kink):
    def integrand(x):
        return (LAW.cdf(np.array(x)) - (observed <= x)) ** 2 * weight(x)

    edges = sorted({0, observed, kink, 11.9, 150})
    return sum(integrate.quad(integrand, low, high)[0] for low, high in pairwise(edges))


def test_crps_agrees_with_the_gammas_closed_form():
    observed = np.array([0.0, 3.0, 7.1, 12.0, 30.0])
    ours = scores.crps(stats.gamma(9, scale=0.8).ppf(LEVELS)[:, None], observed)
    assert ours == pytest.approx(scoringrules.crps_gamma(observed, 9.0, scale=0.8), rel=2e-3)


@pytest.mark.parametrize("observed", [0.0, 8.0, 13.0, 25.0])
def test_all_three_weights_agree_with_numerical_integration(observed):
    quantiles, strong = LAW.ppf(LEVELS), 12.5
    for ours, weight in [
        (scores.crps(quantiles, observed), lambda x: 1),
        (scores.twcrps(quantiles, observed, strong), lambda x: x >= strong),
        (scores.smooth_twcrps(quantiles, observed, strong), stats.norm(strong).cdf),
    ]:
        assert ours == pytest.approx(by_integration(observed, weight, strong), rel=3e-3, abs=3e-4)


def test_twcrps_agrees_with_scoringrules_on_a_fine_ensemble():
    members = LAW.ppf((np.arange(20_000) + 0.5) / 20_000)
    oracle = scoringrules.twcrps_ensemble(15.0, members, a=12.5)
    assert scores.twcrps(LAW.ppf(LEVELS), 15.0, 12.5) == pytest.approx(oracle, rel=3e-3)


def test_quantile_loss_agrees_with_scoringrules():
    observed, quantile = np.array([3.0, 12.0]), np.array([10.0, 10.0])
    oracle = scoringrules.quantile_score(observed, quantile, 0.99)
    assert scores.quantile_loss(quantile, observed, 0.99) == pytest.approx(oracle)


def test_sample_crps_of_ten_members_is_the_unbiased_estimator():
    members = np.random.default_rng(0).gamma(9, 0.8, 10)
    oracle = scoringrules.crps_ensemble(7.0, members, estimator="fair")
    assert scores.sample_crps(members, 7.0) == pytest.approx(oracle)


def test_sample_crps_refuses_a_nan_member():
    with pytest.raises(InputError, match="member 1 is nan"):
        scores.sample_crps(np.array([1.0, np.nan, 2.0]), 1.0)
