"""Choosing the solver for a Matérn field."""

from importlib.util import find_spec
from typing import Literal

import numpy as np

from streamwind.arrays import Ints
from streamwind.inla.banded import BandedSolver
from streamwind.inla.matern import Matern
from streamwind.inla.mesh import Mesh
from streamwind.inla.solver import Solver

SolverName = Literal["auto", "banded", "cholmod"]

# Costs, fitted to timings of one factorisation at up to 400 sites.
_BANDED_POWER = 3
_CHOLMOD_FACTOR, _CHOLMOD_POWER = 100, 2.5


def cholmod_is_installed() -> bool:
    """Say whether scikit-sparse can be imported."""
    return find_spec("sksparse") is not None


def faster_solver(observed_nodes: int, mesh_nodes: int) -> SolverName:
    """Compare the solvers by a model of their cost, so that the choice never depends on a clock.

    The band's cost grows faster, but starts so low that it is overtaken only beyond 10,000 sites.
    """
    banded = observed_nodes**_BANDED_POWER
    cholmod = _CHOLMOD_FACTOR * mesh_nodes**_CHOLMOD_POWER
    return "cholmod" if cholmod < banded else "banded"


def matern_solver(mesh: Mesh, node_of_site: Ints, name: SolverName = "auto") -> Solver:
    """Return a solver for the field on this mesh, observed at these of its nodes."""
    observed, row_of_site = np.unique(node_of_site, return_inverse=True)
    field = Matern(mesh, np.eye(len(mesh.nodes))[observed])
    if name == "auto" and cholmod_is_installed():
        name = faster_solver(len(observed), len(mesh.nodes))
    if name == "cholmod":
        from streamwind.inla.cholmod import CholmodSolver

        return CholmodSolver(field, row_of_site)
    return BandedSolver(field.covariance, row_of_site)
