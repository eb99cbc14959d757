from dataclasses import replace

import numpy as np
import pytest

from streamwind.engine import snapshot
from streamwind.network import Network
from streamwind.state import StationMoves
from tests.inla.examples import require_cholmod
from tests.models.paper.examples import LINE, Run, quantiles, wind
from tests.support import line_of_stations


def test_sides_are_fitted_apart():
    stations = line_of_stations(4).stations
    network = Network("two", [replace(s, side="ab"[i // 2]) for i, s in enumerate(stations)])
    speeds = wind(60, network)
    first, second = (Run("spde:paper", network).after(speeds * [1, 1, k, k]) for k in (1, 2))
    assert {refit.part for refit in first.refits} == {"a", "b"}
    np.testing.assert_array_equal(quantiles(first)[..., :2], quantiles(second)[..., :2])
    assert quantiles(second)[1, :, 2:] == pytest.approx(2 * quantiles(first)[1, :, 2:], rel=0.1)


def test_the_mesh_has_a_node_at_each_station():
    ((nodes, triangles),) = Run("spde:paper").model.layout().meshes.values()
    assert nodes[:3] == pytest.approx(LINE.positions)
    assert set(triangles.ravel()) == set(range(len(nodes)))


def test_warm_forecasts_stay_near_cold_ones():
    run, speeds, drift = Run("spde:paper"), wind(300), []
    for end in range(25, 301, 25):
        warm = run.hourly(speeds[end - 25 : end])[-1]
        cold = Run("spde:paper").after(speeds[:end])
        drift.append(np.abs(quantiles(warm) / quantiles(cold) - 1).max())
    assert 0 < np.median(drift) < 0.02


def test_a_correction_reaches_the_next_refit():
    run, speeds = Run("spde:gamma"), wind(101)
    run.after(np.vstack([speeds[:99], [3 * speeds[99]]]))
    for station, speed in enumerate(speeds[99]):
        run.history.amend(100, station, speed, np.nan, np.nan)
    cold = Run("spde:gamma").after(speeds)
    assert quantiles(run.after(speeds[100:])) == pytest.approx(quantiles(cold), rel=0.1)


@pytest.mark.cholmod
def test_a_state_moves_to_the_mesh_solver_with_its_forecasts():
    require_cholmod()
    banded, mesh = (Run("spde:gamma", solver=solver) for solver in ("banded", "cholmod"))
    speeds = wind(62)
    banded.after(speeds[:-1])
    state = snapshot.decode(snapshot.encode(banded.model.export_state()))
    mesh.model.restore_state(state, StationMoves(LINE.ids, LINE.ids))
    assert quantiles(mesh.after(speeds)) == pytest.approx(
        quantiles(banded.after(speeds[-1:])), 1e-3
    )
    (side,) = mesh.model.export_state().values()
    assert side["gamma"]["start"]["field"].shape[1] > 100
