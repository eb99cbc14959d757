from dataclasses import replace

import numpy as np
import pytest

from streamwind.inla.errors import FitError
from streamwind.inla.hyperparameters.gradient import gradient, gradient_by_refitting
from streamwind.inla.latent.moments import covariances
from streamwind.inla.latent.posterior import Posterior
from tests.inla.examples import (
    LIKELIHOODS,
    dense_laplace,
    mode_at,
    series_field,
    simulate,
    spatial_field,
)


@pytest.fixture(params=[(kind, name) for kind in ("space", "series") for name in LIKELIHOODS])
def example(request):
    kind, likelihood = request.param
    if kind == "space":
        return simulate(likelihood, spatial_field(), times=29)
    return simulate(likelihood, series_field(), times=70, slopes=2)


def test_banded_solution_equals_the_dense_one(example):
    model, theta = example
    mode = mode_at(model, theta)
    mean, variance, evidence = dense_laplace(model, theta)
    assert model.predictor(mode.latent) == pytest.approx(mean, abs=1e-8)
    assert covariances(mode, mode.system.factor).predictor == pytest.approx(variance, rel=1e-7)
    assert mode.log_evidence == pytest.approx(evidence, abs=1e-7)


@pytest.mark.parametrize("times", [1, 2, 3, 4, 7])
def test_the_shortest_windows_equal_the_dense_solution(times):
    model, theta = simulate("gamma", spatial_field(), times)
    mode = mode_at(model, theta)
    _, variance, evidence = dense_laplace(model, theta)
    assert covariances(mode, mode.system.factor).predictor == pytest.approx(variance)
    assert mode.log_evidence == pytest.approx(evidence)


def test_gradient_equals_finite_differences(example):
    model, theta = example
    mode = mode_at(model, theta + 0.3)
    assert gradient(mode) == pytest.approx(gradient_by_refitting(mode), abs=2e-4)


def test_looking_ahead_equals_fitting_empty_hours():
    model, theta = simulate("gamma", spatial_field(), times=34, slopes=1)
    model.response[30:] = np.nan
    mean, _, _ = dense_laplace(model, theta)
    window = replace(model, response=model.response[:30], design=model.design[:30])
    posterior = Posterior.at_mode(mode_at(window, theta))
    assert posterior.outlook().mean(model.design[30:]) == pytest.approx(mean[30:])


def test_a_constrained_field_sums_to_zero():
    model, theta = simulate("gamma", series_field(), times=70)
    field, _ = model.split_latent(mode_at(model, theta).latent)
    assert field.std() > 0.1
    assert field.sum() == pytest.approx(0, abs=1e-9)


@pytest.mark.cholmod
@pytest.mark.parametrize("likelihood", LIKELIHOODS)
def test_solving_at_the_sites_equals_solving_on_the_mesh(likelihood):
    model, theta = simulate(likelihood, spatial_field(), times=8)
    on_mesh = replace(model, field=spatial_field(solver="cholmod"))
    banded, sparse = (Posterior.at_mode(mode_at(each, theta)) for each in (model, on_mesh))
    assert sparse.fitted() == pytest.approx(banded.fitted(), abs=1e-7)
    assert sparse.parts[0].log_evidence == pytest.approx(banded.parts[0].log_evidence, abs=1e-6)
    ahead = model.design[:3]
    assert sparse.outlook().mean(ahead) == pytest.approx(banded.outlook().mean(ahead))


def test_a_mode_at_infinity_is_an_error():
    model, theta = simulate("bernoulli", spatial_field(), times=10)
    with pytest.raises(FitError):
        mode_at(replace(model, response=np.zeros_like(model.response)), theta)
