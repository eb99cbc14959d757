import numpy as np
import pytest
from scipy import linalg, special

from streamwind.models.online.learning.inputs import Columns, Input, Inputs
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.state import StationMoves


def with_priors(*priors):
    return Inputs(*(Input(f"x{i}", None, prior=prior) for i, prior in enumerate(priors)))


@pytest.mark.parametrize(("shared", "private"), [(3, 0), (3, 2), (30, 10)])
def test_the_coefficients_are_the_posterior_mean_of_the_whole_hierarchy(shared, private):
    rng, stations, size = np.random.default_rng(0), 4, shared + private
    inputs = rng.standard_normal((50, 1, stations, size))
    target, weight = rng.standard_normal((50, 1, stations)), rng.random((50, 1, stations))
    prior = rng.standard_normal((1, shared))
    named = with_priors(*prior[0])
    columns = Columns(named.names, ["y"], [list(range(private))] * stations)
    ridge = PooledRidge(named, 1, stations, local=7, pooled=3, columns=columns)
    ridge.learn(inputs, target, weight)

    # One least-squares problem in every station's coefficients and the network's.
    root = np.sqrt(weight)
    cases = linalg.block_diag(*(inputs * root[..., None])[:, 0].swapaxes(0, 1))
    ties = np.tile(np.eye(size, shared), (stations, 1))
    design = np.block(
        [
            [cases, np.zeros((len(cases), shared))],
            [np.sqrt(7) * np.eye(len(ties)), -np.sqrt(7) * ties],
            [np.zeros((shared, len(ties))), np.sqrt(3) * np.eye(shared)],
        ]
    )
    wanted = np.r_[(target * root)[:, 0].T.ravel(), np.zeros(len(ties)), np.sqrt(3) * prior[0]]
    solution = np.linalg.lstsq(design, wanted)[0]
    assert ridge.coefficients.ravel() == pytest.approx(solution[:-shared])


def test_a_station_without_outcomes_takes_the_networks_coefficients():
    inputs = np.random.default_rng(0).standard_normal((500, 1, 3, 2))
    target = inputs @ [2.0, -1.0]
    target[..., 2] = np.nan
    ridge = PooledRidge(with_priors(0, 0), 1, 3, local=100, pooled=0.1)
    ridge.learn(inputs, target)
    assert ridge.coefficients[0, 2] == pytest.approx([2, -1], abs=0.01)


def test_old_cases_fade_with_the_half_life():
    ridge = PooledRidge(with_priors(0), 1, 1, local=1e-3, pooled=1e-3, half_life=100)
    for value in (0.0, 3.0):
        ridge.learn(np.ones((100, 1, 1, 1)), np.full((100, 1, 1), value))
    assert ridge.coefficients.item() == pytest.approx(2, abs=1e-3)


def test_a_logistic_regression_recovers_from_a_prior_that_is_far_off():
    rng, truth = np.random.default_rng(0), np.array([-1.0, 1.5])
    ridge = PooledRidge(with_priors(-9.0, 0), 1, 4, local=10, pooled=1, half_life=200)
    for _ in range(150):
        inputs = np.stack([np.ones((24, 1, 4)), rng.standard_normal((24, 1, 4))], axis=-1)
        outcome = 1.0 * (rng.random((24, 1, 4)) < special.expit(inputs @ truth))
        odds = ridge.predict(inputs)
        ridge.learn_event(inputs, odds, special.expit(odds), outcome)
    assert ridge.coefficients[0].mean(axis=0) == pytest.approx(truth, abs=0.2)


def test_a_row_that_is_added_to_a_shared_gram_matrix_learns_as_a_new_one_would():
    inputs = Inputs(Input("x", lambda x: x))
    short, longer, new = (
        PooledRidge(inputs, rows, 1, local=1, pooled=1, same_inputs=True) for rows in (1, 2, 2)
    )
    x = np.random.default_rng(0).standard_normal((200, 1, 1, 1))
    short.learn(x, 2 * x[..., 0])
    longer.restore_state(short.export_state(), StationMoves("A", "A"))
    for ridge in longer, new:
        ridge.learn(x[:20], x[:20, ..., 0] * [[2], [3]])
    assert longer.coefficients[1] == pytest.approx(new.coefficients[1])
    assert longer.coefficients[0] == pytest.approx(2, abs=0.03)
