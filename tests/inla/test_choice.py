import sys

import pytest

from streamwind.inla import choice
from streamwind.inla.banded import BandedSolver
from streamwind.inla.mesh import build_mesh
from tests.inla.examples import POINTS, require_cholmod


@pytest.mark.parametrize(
    ("sites", "mesh_nodes", "faster"),
    [(1, 170, "banded"), (12, 312, "banded"), (400, 678, "banded"), (20_000, 20_300, "cholmod")],
)
def test_the_mesh_is_faster_only_for_a_vast_side(sites, mesh_nodes, faster):
    assert choice.faster_solver(sites, mesh_nodes) == faster


def test_an_ordinary_side_is_solved_at_its_sites():
    assert isinstance(choice.matern_solver(*build_mesh(POINTS)), BandedSolver)


@pytest.mark.cholmod
def test_the_mesh_solver_is_chosen_where_it_is_faster(monkeypatch):
    require_cholmod()
    monkeypatch.setattr(choice, "faster_solver", lambda *sizes: "cholmod")
    mesh, node_of_site = build_mesh(POINTS)
    assert choice.matern_solver(mesh, node_of_site).projection.shape == (5, len(mesh.nodes))


def test_without_scikit_sparse_every_side_is_solved_at_its_sites(monkeypatch):
    monkeypatch.setitem(sys.modules, "sksparse", None)
    monkeypatch.setattr(choice, "faster_solver", lambda *sizes: "cholmod")
    assert isinstance(choice.matern_solver(*build_mesh(POINTS)), BandedSolver)
