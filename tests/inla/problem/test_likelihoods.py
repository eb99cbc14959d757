import numpy as np
import pytest

from tests.inla.examples import LIKELIHOODS, distribution

pytestmark = pytest.mark.parametrize(
    ("name", "theta"),
    [("gamma", [0.0]), ("gamma", [4.0]), ("bernoulli", []), ("pareto", [-8.0]), ("pareto", [1.0])],
)
PREDICTOR = np.linspace(-3, 3, 13)


def oracle(name, theta):
    """Responses, and SciPy's log density of each as a function of a shift in the predictor."""
    response = distribution(name, PREDICTOR, theta).rvs(random_state=1).astype(float)

    def log_density(shift):
        law = distribution(name, PREDICTOR + shift, theta)
        return law.logpmf(response) if name == "bernoulli" else law.logpdf(response)

    return response, log_density


def test_terms_are_scipys_log_density_and_its_derivatives(name, theta):
    response, log_density = oracle(name, theta)
    terms, h = LIKELIHOODS[name].terms(response, PREDICTOR, np.array(theta)), 1e-3
    below, here, above = log_density(-h), log_density(0), log_density(h)
    assert terms.value == pytest.approx(here.sum())
    assert terms.gradient == pytest.approx((above - below) / (2 * h), abs=1e-4)
    assert terms.curvature == pytest.approx((2 * here - above - below) / h**2, abs=1e-4)


def test_curvature_slope_is_minus_the_third_derivative(name, theta):
    response, f = oracle(name, theta)
    h = 1e-2
    third = (f(2 * h) - 2 * f(h) + 2 * f(-h) - f(-2 * h)) / (2 * h**3)
    slope = LIKELIHOODS[name].curvature_slope(response, PREDICTOR, np.array(theta))
    assert slope == pytest.approx(-third, rel=1e-3, abs=1e-4)
