"""One contract for every law, then each against SciPy's distributions."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from streamwind.predictive import pareto
from streamwind.predictive.mixture import GammaLaw, MixtureLaw
from streamwind.predictive.quantile_levels import LEVELS
from streamwind.predictive.spliced import SplicedLaw
from streamwind.predictive.tabulated import TabulatedLaw


def grid(*values):
    return [np.full((3, 2), value) for value in values]


LAWS = [
    GammaLaw(*grid(9.0, 0.8)),
    MixtureLaw(*grid(9.0, 0.8, 9.1, 0.07, 1.2, 0.1)),
    SplicedLaw(*grid(0.0, 9.0, 0.8, 9.1, 0.2, 1.5, -0.1)),
    SplicedLaw(*grid(0.04, 1.5, 1.0, 2.3, 0.15, 1.0, 0.0)),
    TabulatedLaw(np.stack(grid(*stats.gamma(9).ppf(LEVELS)))),
]


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.family)
class TestEveryLaw:
    def test_cdf_undoes_ppf(self, law):
        levels = np.array([0.05, 0.3, 0.79, 0.81, 0.95, 0.999])[:, None, None]
        assert law.cdf(law.ppf(levels)) == pytest.approx(levels + np.zeros((3, 2)), abs=1e-7)

    def test_mean_is_the_integral_of_sf(self, law):
        speeds = np.linspace(0, 80, 40001)
        area = integrate.trapezoid(law.at(0, 0).sf(speeds), speeds)
        assert law.mean()[0, 0] == pytest.approx(area, rel=1e-3)

    def test_no_mass_lies_below_calm(self, law):
        assert law.cdf(np.array(-0.1)) == pytest.approx(np.zeros((3, 2)), abs=1e-15)

    def test_one_law_of_the_array_gives_the_same_answers(self, law):
        assert law.at(2, 1).ppf(np.array(0.97)) == pytest.approx(law.ppf(np.array(0.97))[2, 1])

    def test_parameters_are_strict_json(self, law):
        text = json.dumps(law.at(0, 1).parameters(), allow_nan=False)
        assert json.loads(text)["family"] == law.family


@pytest.mark.parametrize("shape", [-0.1, 0.0, 1e-12, 0.3])
def test_pareto_agrees_with_scipy(shape):
    oracle, excess = stats.genpareto(shape, scale=1.7), np.array([-1, 0, 0.5, 9, 16.9, 40])
    chances = np.array([1, 0.5, 1e-9])
    assert pareto.sf(excess, 1.7, shape) == pytest.approx(oracle.sf(excess), rel=1e-9, abs=0)
    assert pareto.isf(chances, 1.7, shape) == pytest.approx(oracle.isf(chances))


def test_the_mixture_is_the_law_of_the_papers_sampling_scheme():
    rng, count = np.random.default_rng(0), 50_000
    exceedances = 9.1 + stats.genpareto(0.1, scale=1.2).rvs(count, rng)
    draws = np.where(rng.random(count) < 0.07, exceedances, rng.gamma(9, 0.8, count))
    assert stats.kstest(draws, LAWS[1].at(0, 0).cdf).pvalue > 0.01


@given(
    shape=st.floats(0.3, 2000),
    rate=st.floats(1e-9, 0.999),
    tail_scale=st.floats(1e-3, 30),
    tail_shape=st.floats(0, 0.49),
)
def test_the_mixtures_quantiles_are_found_for_any_fit(shape, rate, tail_scale, tail_shape):
    threshold = stats.gamma(shape, scale=8 / shape).ppf(0.8)
    law = MixtureLaw(*map(np.array, (shape, 8 / shape, threshold, rate, tail_scale, tail_shape)))
    assert law.sf(law.ppf(LEVELS)) == pytest.approx(1 - LEVELS, rel=1e-6)
