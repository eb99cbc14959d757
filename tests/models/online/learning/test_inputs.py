"""Stored sums follow their inputs' names."""

import numpy as np
import pytest

from streamwind.datasets.storm import simulate
from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.models.online import adaptive_inputs
from streamwind.models.online.calibrator import calm, centre, spread
from streamwind.models.online.learning.inputs import Input, Inputs
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.state import StationMoves
from tests.support import line_of_stations

NETWORK = line_of_stations(3)
HOURS = list(simulate(NETWORK, 130))
TABLES = [
    (adaptive_inputs, "SHARED"),
    (adaptive_inputs, "PER_NEIGHBOUR"),
    (calm, "INPUTS"),
    (centre, "INPUTS"),
    (spread, "INPUTS"),
]


def resumed(state):
    engine = Engine(NETWORK, EngineSettings(models=["adaptive"]))
    if state:
        engine.restore_state(snapshot.decode(state))
    return engine


def quantiles(engine, hours):
    return np.array([engine.step(hour).forecasts["adaptive"].published_quantiles for hour in hours])


@pytest.fixture(scope="module")
def before():
    """A state with cases pending, and the forecasts that follow from it."""
    engine = resumed(None)
    quantiles(engine, HOURS[:100])
    return snapshot.encode(engine.export_state()), quantiles(engine, HOURS[100:])


@pytest.mark.parametrize(("module", "table"), TABLES)
def test_one_more_entry_adds_an_input_and_all_that_was_learned_is_kept(
    monkeypatch, before, module, table
):
    state, expected = before
    present = getattr(module, table)

    monkeypatch.setattr(module, table, Inputs(Input("added", lambda _: 0.0), *present))
    np.testing.assert_allclose(quantiles(resumed(state), HOURS[100:]), expected, rtol=0, atol=1e-9)

    monkeypatch.setattr(module, table, Inputs(Input("added", lambda c: c.now.speed / 9), *present))
    found = quantiles(resumed(state), HOURS[100:])
    np.testing.assert_allclose(found[0], expected[0], rtol=0, atol=1e-9)
    assert np.abs(found[-1] - expected[-1]).max() > 1e-8


def test_inputs_may_be_reordered_and_removed_and_a_new_one_starts_at_its_prior():
    rng, named = np.random.default_rng(0), {n: Input(n, None, prior=0.5) for n in "abcd"}
    values, target = rng.standard_normal((40, 1, 2, 3)), rng.standard_normal((40, 1, 2))

    def ridge(names):
        return PooledRidge(Inputs(*map(named.get, names)), 1, 2, local=3, pooled=2)

    old, restored, direct = ridge("abc"), ridge("dca"), ridge("dca")
    old.learn(values, target)
    restored.restore_state(old.export_state(), StationMoves("xy", "xy"))
    direct.learn(values[..., [1, 2, 0]] * [0, 1, 1], target)
    np.testing.assert_allclose(restored.gram, direct.gram)
    np.testing.assert_allclose(restored.moment, direct.moment)
    np.testing.assert_array_equal(restored.coefficients[..., 1:], old.coefficients[..., [2, 0]])
    assert (restored.coefficients[..., 0] == 0.5).all()


def test_two_inputs_cannot_share_a_name():
    with pytest.raises(ValueError, match=r"two inputs are called 'wind\.east'"):
        Inputs(Input("wind", None, parts=("east", "north")), Input("wind.east", None))
