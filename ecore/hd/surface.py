"""Points on a level set of three to five variables, and a closed mesh in three."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ecore.geometry.sphere import sphere_points, sphere_triangles
from ecore.hd.extremes import ExtremeSearch
from ecore.hd.field import Field
from ecore.hd.rays import Rays
from ecore.hd.region import Shape
from ecore.sections.mesh import mesh
from ecore.types import Array, Indices

#: By dimension, about as many as an IFORM contour has.
_POINTS = {3: 4000, 4: 5000, 5: 10000}
#: Crossings on one ray that lie closer than this, in the surface's extent, are one to the mesh.
_RIPPLE = 0.02
_LATTICE = 40  # nodes a side: 64,000 calls of the density, few beside those for the level


@cache
def _triangles() -> Indices:
    return sphere_triangles(_POINTS[3])


def surfaces(field: Field, radius: float, levels: Array) -> Iterator[Shape]:
    """The boundary at each level."""
    d = field.n_dim
    rays = Rays(field, radius)
    numbers = rays.add(sphere_points(_POINTS[d], d))
    for level in levels:
        found = rays.crossings(level, numbers)
        x, seam = found.x, np.zeros(len(found.x), dtype=bool)
        if found.on_wall.any():
            x[found.on_wall], seam[found.on_wall] = field.past_walls(level, found.u[found.on_wall])
        search = ExtremeSearch.among(level, radius, found.u, x)
        if d > 3:
            yield Shape(x[~seam], search=search)
            continue
        if found.counts.min() > 0 and not seam.any():
            first = x[np.cumsum(found.counts) - found.counts]
            if (
                np.abs(x - first.repeat(found.counts, axis=0)) <= _RIPPLE * np.ptp(x, axis=0)
            ).all():
                yield Shape(first, faces=_outward(first, _triangles()), search=search)
                continue
        vertices, faces = _lattice_mesh(field, level, x[~seam])
        yield Shape(vertices, faces=faces, search=search)


def _outward(points: Array, faces: Indices) -> Indices:
    """The faces, turned over if the map from u is a reflection."""
    a, b, c = (points - points.mean(axis=0))[faces.T]
    return faces if np.einsum("ij,ij->", np.cross(a, b), c) > 0 else faces[:, ::-1].copy()


def _lattice_mesh(field: Field, level: float, cloud: Array) -> tuple[Array, Indices]:
    """A mesh of any shape, on a lattice fitted to the `cloud` of points on the boundary."""
    centre = cloud.mean(axis=0)
    # A triangular basis takes out the correlations and keeps the first variable's walls flat.
    basis = np.linalg.qr(cloud - centre, mode="r")
    basis *= np.sign(np.diag(basis))[:, None] / np.sqrt(len(cloud))
    ticks = [_ticks(column) for column in np.linalg.solve(basis.T, (cloud - centre).T)]
    low, high = np.array([axis[[0, -1]] for axis in ticks]).T

    def place(w: Array) -> Array:
        return centre + w[:, :1] * basis[0] + w[:, 1:2] * basis[1] + w[:, 2:] * basis[2]

    def excess(w: Array) -> Array:
        values = level - field.log_density_at(place(w))
        values[np.isnan(values) | ((w <= low) | (w >= high)).any(axis=1)] = np.inf
        return values

    vertices, faces = mesh(excess, np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1))
    return place(vertices), faces


def _ticks(values: Array) -> Array:
    """Even steps over the range of the values, with little spent on the gaps between pieces."""
    ordered = np.sort(values)
    span = ordered[-1] - ordered[0]
    steps = np.diff(ordered)
    filled = steps[steps < 0.05 * span].sum() or span
    position = np.append(0.0, np.minimum(steps, 0.08 * filled).cumsum())
    inner = np.interp(np.linspace(0.004, 0.996, _LATTICE - 2) * position[-1], position, ordered)
    return np.concatenate([ordered[:1] - 0.2 * filled, inner, ordered[-1:] + 0.2 * filled])
