import pytest

from streamwind.inla.fields.mesh import build_mesh
from streamwind.inla.solvers import choice
from streamwind.inla.solvers.banded import BandedSolver
from tests.inla.examples import POINTS, require_cholmod


def test_an_ordinary_side_is_solved_at_its_sites():
    assert isinstance(choice.matern_solver(*build_mesh(POINTS)), BandedSolver)


@pytest.mark.cholmod
def test_the_mesh_solver_is_used_when_asked_for():
    require_cholmod()
    mesh, node_of_site = build_mesh(POINTS)
    solver = choice.matern_solver(mesh, node_of_site, "cholmod")
    assert solver.projection.shape == (5, len(mesh.nodes))
