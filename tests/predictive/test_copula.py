import numpy as np
import pytest
from scipy import special, stats

from streamwind.predictive.copula import Copula, CopulaLearner

STATIONS = np.array([[1, 0.6], [0.6, 1]])


@pytest.mark.parametrize("links", [(0.65, 0.73), (0.0, 0.0), (0.95, 0.95)])
@pytest.mark.parametrize("chances", [(0.01, 0.05, 0.1), (0.9, 0.5, 0.1), (1e-3, 1e-3, 1e-3)])
def test_the_chance_of_any_hour_is_the_trivariate_normals(links, chances):
    a, b = links
    normal = stats.multivariate_normal(
        cov=[[1, a, a * b], [a, 1, b], [a * b, b, 1]], seed=0, abseps=1e-7, releps=1e-7
    )
    ours = Copula(np.array(links), np.eye(1)).any_by(np.array(chances)[:, None])[:, 0]
    assert ours[0] == pytest.approx(chances[0])
    assert ours[2] == pytest.approx(1 - normal.cdf(stats.norm.isf(chances)), rel=5e-3)


def test_certain_and_impossible_hours_stay_so():
    chances = np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 0.0], [0.0, 0.0, 1.0]])
    expected = [[0, 1, 0], [0, 1, 0], [0, 1, 1]]
    assert Copula(np.array([0.7, 0.7]), np.eye(3)).any_by(chances) == pytest.approx(
        np.array(expected)
    )


def test_samples_and_the_exact_chance_tell_the_same_story():
    copula = Copula(np.array([0.6, 0.8]), STATIONS)
    levels = copula.draw(100_000, np.random.default_rng(0))
    chances = np.array([[0.1, 0.3], [0.2, 0.2], [0.3, 0.1]])
    sampled = np.logical_or.accumulate(levels > 1 - chances, axis=1).mean(axis=0)
    assert sampled == pytest.approx(copula.any_by(chances), abs=0.006)
    assert np.corrcoef(special.ndtri(levels[:, 2]).T)[0, 1] == pytest.approx(0.6, abs=0.01)


def test_the_learner_recovers_the_dependence_of_its_errors():
    issued = Copula(np.array([0.4, 0.85]), STATIONS).draw(3000, np.random.default_rng(0))
    learner = CopulaLearner(3, np.array([[0, 500.0], [500.0, 0]]))
    levels = np.array([[issued[hour - 1 - h, h] for h in range(3)] for hour in range(3, 3000)])
    for first in range(0, len(levels), 9):
        learner.learn(first + 9, levels[first : first + 9])
    assert learner.copula.links == pytest.approx([0.4, 0.85], abs=0.04)
    assert learner.copula.stations == pytest.approx(STATIONS, abs=0.05)
