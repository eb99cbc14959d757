"""A triangular mesh of the plane and its piecewise-linear finite elements."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, KDTree
from scipy.spatial.distance import pdist

from streamwind.arrays import Floats, Ints

# Set by hand. The tests hold the resulting field to the exact Matérn covariance.
_EDGES_ACROSS = 16  # inner triangles across the points' diameter
_MERGED_WITHIN = 0.02  # of an inner edge
_LAYERS = ((1, 0.15), (2, 0.4), (4, 0.9))  # (edge in inner edges, reach in diameters)
_CLEARANCE = 0.55  # of a layer's edge, between its nodes and earlier ones; it avoids slivers


@dataclass(frozen=True)
class Mesh:
    """Nodes of shape (nodes, 2), and triangles of shape (triangles, 3) that index them."""

    nodes: Floats
    triangles: Ints

    def mass(self) -> Floats:
        """Return the diagonal of the lumped mass matrix C: a third of each adjoining area."""
        thirds = np.repeat(self._areas() / 3, 3)
        return np.bincount(self.triangles.ravel(), thirds, len(self.nodes)).astype(float)

    def stiffness(self) -> sparse.csc_array:
        """Return G, with Gᵢⱼ = ∫ ∇φᵢ·∇φⱼ for the hat functions φ."""
        edges = self._opposite_edges()
        local = edges @ edges.mT / (4 * self._areas()[:, None, None])
        rows, columns = np.repeat(self.triangles, 3, axis=1), np.tile(self.triangles, 3)
        size = len(self.nodes)
        return sparse.csc_array((local.ravel(), (rows.ravel(), columns.ravel())), (size, size))

    def _opposite_edges(self) -> Floats:
        corners = self.nodes[self.triangles]
        return np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)

    def _areas(self) -> Floats:
        edges = self._opposite_edges()
        (x1, y1), (x2, y2) = edges[:, 0].T, edges[:, 1].T
        return np.abs(x1 * y2 - y1 * x2) / 2


def build_mesh(points: Floats) -> tuple[Mesh, Ints]:
    """Mesh a disc round the points, and return the node at which each point lies.

    The points' nodes come first. Points that nearly coincide share one, since the field's
    covariance at two of them would be singular. Triangles are fine near the points and coarse
    in the margin, which keeps the boundary's inflated variance away.
    """
    diameter = float(pdist(points).max(initial=0.0)) or 1.0
    edge = diameter / _EDGES_ACROSS
    nodes, node_of_point = _merge(points, _MERGED_WITHIN * edge)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = np.linalg.norm(points - centre, axis=1).max() + _LAYERS[-1][1] * diameter
    for multiple, reach in _LAYERS:
        spacing = multiple * edge
        lattice = centre + _lattice(spacing, radius - spacing / 2)
        near = KDTree(points).query(lattice)[0] < reach * diameter
        clear = KDTree(nodes).query(lattice)[0] > _CLEARANCE * spacing
        nodes = np.vstack([nodes, lattice[near & clear]])
    nodes = np.vstack([nodes, centre + _circle(_LAYERS[-1][0] * edge, radius)])
    return Mesh(nodes, Delaunay(nodes - centre).simplices.astype(np.int64)), node_of_point


def _merge(points: Floats, within: float) -> tuple[Floats, Ints]:
    kept = [0]
    for index in range(1, len(points)):
        if np.linalg.norm(points[kept] - points[index], axis=1).min() > within:
            kept.append(index)
    return points[kept], KDTree(points[kept]).query(points)[1]


def _lattice(spacing: float, radius: float) -> Floats:
    """Return the corners of equilateral triangles within a disc about the origin."""
    count = math.ceil(2 * radius / spacing)
    steps = np.mgrid[-count : count + 1, -count : count + 1].reshape(2, -1).T
    lattice: Floats = spacing * steps @ np.array([[1, 0], [0.5, math.sqrt(3) / 2]])
    return lattice[np.linalg.norm(lattice, axis=1) < radius]


def _circle(spacing: float, radius: float) -> Floats:
    angles = np.linspace(0, 2 * math.pi, math.ceil(2 * math.pi * radius / spacing), endpoint=False)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])
