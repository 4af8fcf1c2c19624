"""A closed triangle mesh on the boundary of a region in space, by marching tetrahedra."""

from __future__ import annotations

import itertools

import numpy as np

from ecore.sections.lines import crossing
from ecore.types import Array, Indices, PointMap

# With a tetrahedron's n inside corners listed first: the edges that carry each triangle.
_TRIANGLES = (
    (1, [[0, 1], [0, 2], [0, 3]]),
    (2, [[0, 2], [0, 3], [1, 3]]),
    (2, [[0, 2], [1, 3], [1, 2]]),
    (3, [[0, 3], [1, 3], [2, 3]]),
)


def mesh(field: PointMap, grid: Array) -> tuple[Array, Indices]:
    """Vertices on the boundary, and triangles that run anticlockwise seen from outside.

    ``grid`` is (n, n, n, 3), with its outermost nodes outside the region.
    """
    n, nodes = len(grid), grid.reshape(-1, 3)
    values = field(nodes)
    # Six tetrahedra to a cube, one for each path from its first corner to its last.
    paths = np.array([np.cumsum([0, *steps]) for steps in itertools.permutations((n * n, n, 1))])
    cubes = np.arange(n**3).reshape(n, n, n)[:-1, :-1, :-1].ravel()
    corners = (cubes[:, None, None] + paths).reshape(-1, 4)
    n_inside = (values[corners] <= 0).sum(axis=1)
    found = []
    for count, edges in _TRIANGLES:
        cut = corners[n_inside == count]
        cut = np.take_along_axis(cut, np.argsort(values[cut] > 0, axis=1, kind="stable"), axis=1)
        found.append(cut[:, edges])
    ends = np.concatenate(found)  # (triangle, edge, inside or outside end)

    middle = nodes[ends].mean(axis=2)
    normal = np.cross(middle[:, 1] - middle[:, 0], middle[:, 2] - middle[:, 0])
    inverted = (normal * (nodes[ends[:, 0, 1]] - nodes[ends[:, 0, 0]])).sum(axis=1) < 0
    ends[inverted] = ends[inverted, ::-1]

    keys, faces = np.unique((ends[..., 0] * n**3 + ends[..., 1]).ravel(), return_inverse=True)
    a, b = np.divmod(keys, n**3)
    return crossing(field, nodes[a], nodes[b], values[a], values[b]), faces.reshape(-1, 3)
