from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from streamwind.inla.hyperparameters.fit import Upkeep, fit
from streamwind.inla.hyperparameters.gradient import gradient_by_refitting
from streamwind.inla.hyperparameters.integrate import central_composite_design, integrate
from streamwind.inla.hyperparameters.optimise import measure_curvature
from streamwind.inla.latent.posterior import Posterior
from tests.inla.examples import coarse_mesh, series_field, simulate, spatial_field

SITES = np.random.default_rng(3).uniform(0, 150, (8, 2))


def window(model, first, length):
    rows = slice(first, first + length)
    return replace(model, response=model.response[rows], design=model.design[rows])


@pytest.mark.parametrize(
    ("likelihood", "kind", "truth"),
    [
        ("gamma", "space", [3.2, 4.7, -1.2, 2.2, 3.0]),
        ("bernoulli", "space", [4.7, 0.2, 3.8, 1.0]),
        ("pareto", "space", [-0.4, 4.7, -0.2, 3.8, 2.0]),
        ("gamma", "series", [3.2, 2.2, 2.2, 3.0]),
    ],
)
def test_simulated_data_give_back_their_parameters(likelihood, kind, truth):
    field, times = (spatial_field(SITES), 600) if kind == "space" else (series_field(), 3000)
    model, _ = simulate(likelihood, field, times, truth)
    mode = fit(model).mode
    sd = np.sqrt(np.linalg.inv(measure_curvature(mode)).diagonal())
    assert sd[:-1].max() < 0.3  # the data decide; one daily cycle says little of its precision
    assert np.all(np.abs(mode.theta - truth) < 3 * sd)


def test_slopes_are_recovered():
    model, _ = simulate("gamma", series_field(), 1000, slopes=2)
    assert fit(model).mode.latent[-2:] == pytest.approx([0.3, 0.3], abs=0.04)


def test_a_cold_fit_ends_where_the_posterior_is_flat():
    model, _ = simulate("gamma", spatial_field(), 60, [3.2, 4.7, -1.2, 2.2, 3.0])
    assert gradient_by_refitting(fit(model).mode) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("moved", [1, 7])
def test_warm_fits_follow_the_cold_ones_in_fewer_steps(moved):
    model, _ = simulate("gamma", spatial_field(), 300, [3.2, 4.7, -1.2, 2.2, 3.0])
    warm = fit(window(model, 0, 120))
    for first in range(moved, 141, moved):
        warm = fit(window(model, first, 120), warm.next_start, moved)
    cold = fit(window(model, 140, 120))
    assert warm.mode.log_posterior > cold.mode.log_posterior - 0.3
    assert warm.steps < cold.steps / 3
    fitted = [Posterior.at_mode(each.mode).fitted() for each in (warm, cold)]
    assert np.abs(fitted[0] - fitted[1]).mean() < 0.01


def test_hyperparameters_rest_between_tunings():
    model, _ = simulate("gamma", spatial_field(), 50)
    start = fit(window(model, 0, 40)).next_start
    moved, upkeep = [], Upkeep(longest_rest=4, change=np.inf)
    for first in range(1, 9):
        before, start = start, fit(window(model, first, 40), start, 1, upkeep).next_start
        moved.append(not np.array_equal(start.theta, before.theta))
    assert moved == [False, False, False, True] * 2


def test_a_wild_hour_has_them_tuned_at_once():
    model, _ = simulate("gamma", spatial_field(), 50)
    start, upkeep = fit(window(model, 0, 40)).next_start, Upkeep(longest_rest=99, change=1)
    usual = window(model, 1, 40)
    wild = replace(usual, response=usual.response.copy())
    wild.response[-1, ::2] *= 8
    assert [fit(m, start, 1, upkeep).next_start.since_tuned for m in (usual, wild)] == [1, 0]


@pytest.mark.parametrize("field", [spatial_field, series_field])
@pytest.mark.parametrize("error", [0.2, 1, 5])
def test_the_earlier_covariance_changes_no_mode_however_wrong_it_is(field, error):
    model, _ = simulate("gamma", field(), 70)
    start, upkeep = fit(window(model, 0, 60)).next_start, Upkeep(1e-7, 99, np.inf)
    with_it, without = (
        fit(window(model, 3, 60), replace(start, covariance=covariance), 3, upkeep).mode.latent
        for covariance in (error * start.covariance, None)
    )
    np.testing.assert_allclose(with_it, without, atol=1e-5)


def test_warm_fits_leave_the_mode_at_which_a_diffuse_prior_switches_the_field_off():
    model, _ = simulate("gamma", series_field(), 250, [3.2, 1.0, 2.2, 3.0])
    noise = replace(model, response=np.random.default_rng(0).gamma(10, size=(250, 1)))
    start = fit(window(noise, 0, 200)).next_start
    precisions = []
    for first in range(10, 51, 10):
        start = fit(window(model, first, 200), start, moved=10).next_start
        precisions.append(np.exp(start.theta[1]))
    assert precisions[0] > 10_000
    assert precisions[-1] == pytest.approx(np.exp(1.0), rel=0.5)


@pytest.mark.cholmod
def test_both_solvers_find_the_same_hyperparameters():
    model, _ = simulate("bernoulli", spatial_field(mesher=coarse_mesh), 12, seed=1)
    on_mesh = replace(model, field=spatial_field(solver="cholmod", mesher=coarse_mesh))
    assert fit(on_mesh).mode.theta == pytest.approx(fit(model).mode.theta, abs=0.02)


@pytest.mark.parametrize(("dimensions", "size"), [(3, 15), (4, 25), (5, 27)])
def test_the_design_integrates_a_gaussians_moments(dimensions, size):
    points, weights = central_composite_design(dimensions)
    assert len(points) == size
    assert weights.min() > 0
    assert weights.sum() == pytest.approx(1)
    assert weights @ points == pytest.approx(0)
    assert points.T * weights @ points == pytest.approx(np.eye(dimensions))


def test_integration_agrees_with_importance_sampling():
    model, _ = simulate("gamma", series_field(), 200, [3.2, 2.2, 2.2, 3.0])
    mode = fit(model).mode
    proposal = stats.multivariate_t(mode.theta, np.linalg.inv(measure_curvature(mode)), 6, seed=0)
    draws = proposal.rvs(1500)
    parts = tuple(mode.moved_to(draw) for draw in draws)
    weights = special.softmax([part.log_posterior for part in parts] - proposal.logpdf(draws))
    sampled, designed = Posterior(parts, weights), integrate(mode)
    plugged_in = Posterior.at_mode(mode)

    def error(posterior):
        return np.abs(posterior.fitted() - sampled.fitted()).max()

    assert error(designed) < 0.6 * error(plugged_in)
    for name in ("shape", "precision", "correlation"):
        truth, ours, peak = (p.hyperparameters()[name] for p in (sampled, designed, plugged_in))
        assert abs(ours - truth) < abs(peak - truth)
