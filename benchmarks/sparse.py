"""Where CHOLMOD could stand in for dense algebra, and what each takes: python -m benchmarks.sparse

Stations lie at random in a square. CHOLMOD's analysis is always reused.
"""

import math
from functools import partial

import numpy as np
from scipy import sparse
from sksparse import cholmod
from threadpoolctl import threadpool_limits

from benchmarks.support import cpu_seconds
from streamwind.inla.fields.autoregression import Autoregression
from streamwind.inla.fields.matern import Matern
from streamwind.inla.fields.mesh import build_mesh
from streamwind.inla.solvers.choice import matern_solver

SIDES = (3, 12, 100, 500)
RANGE_KM, HOURS = 50.0, 24
THETA = np.log([RANGE_KM, 1.0])


def sparse_covariance(analysis, operator, mass, projection):
    """A Q⁻¹ Aᵀ from a factor of k²C + G, which is far sparser than one of Q."""
    analysis.cholesky_inplace(operator)
    root = analysis(projection.T) * np.sqrt(mass)[:, None]
    return 32 * math.pi / RANGE_KM**2 * root.T @ root


def covariance_seconds(mesh, node_of_site):
    """For the field's covariance at the stations: at first and for each θ after, by each way."""
    projection, mass = np.eye(len(mesh.nodes))[np.unique(node_of_site)], mesh.mass()
    dense = partial(Matern(mesh, projection).covariance, THETA)
    operator = sparse.csc_matrix(8 / RANGE_KM**2 * sparse.diags_array(mass) + mesh.stiffness())
    analyse = partial(cholmod.analyze, operator, mode="simplicial")
    factored = partial(sparse_covariance, analyse(), operator, mass, projection)
    seconds = cpu_seconds(dense), cpu_seconds(analyse) + cpu_seconds(factored)
    np.testing.assert_allclose(factored(), dense(), atol=1e-9)
    return *seconds, cpu_seconds(dense, 9), cpu_seconds(factored, 9)


def posterior_seconds(mesh, node_of_site):
    """For a factorisation of the posterior precision: at the stations, and on the whole mesh."""
    time, weights = Autoregression(0.9, HOURS), np.ones((HOURS, len(node_of_site)))
    for name in ("banded", "cholmod"):
        solver = matern_solver(mesh, node_of_site, name)
        yield cpu_seconds(partial(solver.factorise, time, solver.precision(THETA), weights), 2)


def main():
    print("ms, dense / CHOLMOD: the first covariance; each later one; a day's posterior precision")
    for stations in SIDES:
        mesh, node_of_site = build_mesh(np.random.default_rng(0).uniform(0, 300, (stations, 2)))
        seconds = *covariance_seconds(mesh, node_of_site), *posterior_seconds(mesh, node_of_site)
        pairs = (f"{a:.3g} / {b:.3g}" for a, b in 1e3 * np.reshape(seconds, (-1, 2)))
        print(f"{stations} stations, {len(mesh.nodes)} nodes:", "; ".join(pairs), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
