import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from streamwind.inla.problem import priors
from streamwind.inla.problem.effects import cyclic_walk


def mass(prior, low=-60, high=60):
    points = [point for point in (-5, 0, 5, 10) if low < point < high]
    return integrate.quad(lambda t: math.exp(prior.log_density(t)), low, high, points=points)[0]


@pytest.mark.parametrize(
    ("prior", "limit", "chance_above"),
    [
        (priors.gamma_prior("x", 10, 1, start=10), 15, stats.gamma.sf(15, 10)),
        (priors.deviation_prior("x", 7, 0.01), 7, 0.01),
        (priors.precision_prior("x", 4, 0.01), 1 / 16, 0.99),
        (priors.range_prior("x", 113.3, 0.2), 113.3, 0.8),
    ],
)
def test_a_prior_on_a_logarithm_makes_its_statement(prior, limit, chance_above):
    assert mass(prior) == pytest.approx(1)
    assert mass(prior, low=math.log(limit)) == pytest.approx(chance_above)


@pytest.mark.parametrize(("limit", "chance"), [(0.9, 0.95), (0.0, 0.001), (0.999, 0.999)])
def test_the_correlation_prior_makes_its_statement(limit, chance):
    prior = priors.correlation_prior("x", limit, chance)
    assert mass(prior) == pytest.approx(1)
    assert mass(prior, low=2 * math.atanh(limit)) == pytest.approx(chance)


@pytest.mark.parametrize(("limit", "chance"), [(0.4, 0.01), (0.01, 0.001), (0.49, 0.999)])
def test_the_tail_prior_makes_its_statement(limit, chance):
    prior = priors.tail_prior("x", limit, chance)
    assert mass(prior) == pytest.approx(1)
    assert mass(prior, low=special.logit(2 * limit)) == pytest.approx(chance)


def test_the_cyclic_walk_is_a_scaled_second_difference_that_sums_to_zero():
    waves, precisions = cyclic_walk(24)
    difference = np.roll(np.eye(24), 1, 0) - 2 * np.eye(24) + np.roll(np.eye(24), -1, 0)
    covariance = np.linalg.pinv(difference.T @ difference)
    assert waves / precisions @ waves.T == pytest.approx(covariance / covariance[0, 0])
    assert waves.sum(axis=0) == pytest.approx(0, abs=1e-12)
