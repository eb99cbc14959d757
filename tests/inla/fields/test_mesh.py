import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special
from scipy.spatial import ConvexHull, distance_matrix

from streamwind.inla.fields.matern import Matern
from streamwind.inla.fields.mesh import build_mesh

SCATTERED = np.random.default_rng(0).uniform(0, 200, (12, 2))


def matern_at(points):
    mesh, node_of_point = build_mesh(points)
    return Matern(mesh, np.eye(len(mesh.nodes))[np.unique(node_of_point)])


# The inner edges are 14 long, and the error grows as the range comes down towards them.
@pytest.mark.parametrize(("reach", "error"), [(60, 0.1), (120, 0.07), (200, 0.07)])
def test_the_meshs_covariance_is_close_to_the_exact_matern(reach, error):
    scaled = np.maximum(np.sqrt(8) / reach * distance_matrix(SCATTERED, SCATTERED), 1e-12)
    exact = scaled * special.k1(scaled)
    covariance = matern_at(SCATTERED).covariance(np.log([reach, 1.5])) / 1.5**2
    sd = np.sqrt(covariance.diagonal())
    assert sd == pytest.approx(1, abs=error)
    assert covariance / np.outer(sd, sd) == pytest.approx(exact, abs=error)


def test_covariance_and_determinant_follow_from_the_precision():
    field, theta = matern_at(SCATTERED), np.log([80, 0.4])
    precision = field.precision(theta).toarray()
    assert field.covariance(theta) == pytest.approx(np.linalg.inv(precision)[:12, :12])
    assert field.log_determinant(theta) == pytest.approx(np.linalg.slogdet(precision)[1])


def test_the_elements_are_exact_for_a_plane():
    mesh, _ = build_mesh(SCATTERED)
    area, slope = ConvexHull(mesh.nodes).volume, np.array([3.0, 4.0])
    plane = mesh.nodes @ slope
    assert mesh.mass().sum() == pytest.approx(area)
    assert plane @ mesh.stiffness() @ plane == pytest.approx(25 * area)


def test_coincident_points_share_a_node_and_turbines_in_a_farm_do_not():
    _, nodes = build_mesh(np.array([[0, 0], [0.3, 0], [0, 0], [0.6, 0], [0.6, 0.0001]]))
    assert nodes.tolist() == [0, 1, 0, 2, 2]


coordinates = st.sampled_from([0.0, 1e-9, 0.3, 0.6, 50.0, 100.0, 3000.0])


@settings(max_examples=25)
@given(st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=6))
def test_any_layout_gives_a_well_conditioned_covariance(points):
    points = np.array(points)
    diameter = distance_matrix(points, points).max() or 1.0
    covariance = matern_at(points).covariance(np.log([diameter, 1]))
    assert np.linalg.eigvalsh(covariance).min() > 1e-7
    assert covariance.diagonal() == pytest.approx(1, abs=0.2)
