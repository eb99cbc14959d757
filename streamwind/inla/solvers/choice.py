"""Choosing the solver for a Matérn field."""

from typing import Literal

import numpy as np

from streamwind.arrays import Ints
from streamwind.inla.fields.matern import Matern
from streamwind.inla.fields.mesh import Mesh
from streamwind.inla.solvers.banded import BandedSolver
from streamwind.inla.solvers.solver import Solver

SolverName = Literal["auto", "banded", "cholmod"]


def matern_solver(mesh: Mesh, node_of_site: Ints, name: SolverName = "auto") -> Solver:
    """Return a solver for the field on this mesh, observed at these of its nodes.

    `auto` is the band, which `benchmarks.sparse` finds faster at every size that a side can have.
    """
    observed, row_of_site = np.unique(node_of_site, return_inverse=True)
    field = Matern(mesh, np.eye(len(mesh.nodes))[observed])
    if name == "cholmod":
        from streamwind.inla.solvers.cholmod import CholmodSolver

        return CholmodSolver(field, row_of_site)
    return BandedSolver(field.covariance, row_of_site)
