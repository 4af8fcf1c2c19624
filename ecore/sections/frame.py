"""Find a region, however small or thin, and coordinates in which it is about round."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ecore.geometry.sphere import sphere_points
from ecore.search.descent import descend
from ecore.sections.lines import first_crossing
from ecore.types import Array, PointMap

# By dimension, the nodes along each axis of the first grid: a few thousand in all at most.
_NODES = {1: 129, 2: 25, 3: 11, 4: 7, 5: 5}
# More pieces than this are noise in the field, and each costs a fan of rays.
_MOST_SEEDS = 32
# Distances along a ray, from a sliver of the box to well beyond it.
_LADDER = np.concatenate([[0.0], 2.0 ** np.arange(-12, 5)])


@dataclass(frozen=True)
class Frame:
    """Coordinates w with ``x = origin + w @ basis``; the region lies within ``|w| <= extent``.

    ``boundary`` holds a few boundary points, as w, from each piece that was found.
    """

    origin: Array
    basis: Array
    extent: Array
    boundary: Array

    def to_x(self, w: Array) -> Array:
        # A matrix product's rounding can depend on the number of rows; this sum's does not.
        return sum((w[:, j, None] * row for j, row in enumerate(self.basis)), self.origin)

    def to_w(self, x: Array) -> Array:
        return (x - self.origin) @ np.linalg.inv(self.basis)

    @property
    def rounding(self) -> float:
        """The step in w that one unit in the last place of x makes."""
        return float((np.spacing(np.abs(self.origin)) @ np.abs(np.linalg.inv(self.basis))).max())

    def view(self, field: PointMap) -> PointMap:
        """``field`` as a function of w."""
        return lambda w: field(self.to_x(w))


def lattice(extent: Array, nodes: int) -> Array:
    """A regular grid from ``-extent`` to ``extent``, of shape (nodes, ..., nodes, k)."""
    axes = [np.linspace(-half, half, nodes) for half in extent]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def find_frame(field: PointMap, box: Array, hints: Array) -> Frame | None:
    """The frame of the region, or None if it is empty.

    The region lies within ``box`` (k, 2), and each piece has one of ``hints`` (n, k) near it.
    """
    k = len(box)
    half = np.maximum(np.ptp(box, axis=1) / 2, 1e-300)
    whole = Frame(box.mean(axis=1), np.diag(half), np.ones(k), np.empty((0, k)))
    view = whole.view(field)
    seeds, inside = _seeds(view, whole.to_w(hints))
    if not len(seeds):
        return None
    shape, boundary = _shape(view, seeds)
    known = np.vstack([boundary, inside, seeds]) @ np.linalg.inv(shape)
    low, high = known.min(axis=0), known.max(axis=0)
    centre, extent = (low + high) / 2, np.maximum(0.58 * (high - low), 1e-3)
    frame = Frame(
        whole.to_x((centre @ shape)[None])[0],
        shape * half,
        extent,
        boundary @ np.linalg.inv(shape) - centre,
    )
    view = frame.view(field)
    _widen(view, frame.extent)
    # Rounding in the change of coordinates can still put a point outside, past a jump.
    kept = view(frame.boundary) <= 0
    return replace(frame, boundary=frame.boundary[kept]) if kept.any() else frame


def _seeds(field: PointMap, hints: Array) -> tuple[Array, Array]:
    """A deep point of each piece, and all other inside points that were met on the way."""
    k, nodes = hints.shape[1], _NODES[hints.shape[1]]
    points = np.vstack([lattice(np.ones(k), nodes).reshape(-1, k), hints])
    values = field(points)
    # Each node of the grid stands for the best point in its cell, hints included.
    index = np.clip(np.rint((points + 1) * (nodes - 1) / 2), 0, nodes - 1).astype(np.intp)
    cell = np.ravel_multi_index(tuple(index.T), (nodes,) * k)
    order = np.lexsort((values, cell))
    best = order[np.searchsorted(cell[order], np.arange(nodes**k))]
    starts = best[_lowest_around(values[best].reshape((nodes,) * k)).ravel()]
    starts = starts[np.argsort(values[starts], kind="stable")[: 2 * _MOST_SEEDS]]
    ends, least = descend(
        lambda _, z: field(z.reshape(-1, k)).reshape(z.shape[:2]), points[starts], values[starts]
    )
    seeds = ends[least <= 0]
    _, first = np.unique(np.rint(seeds * 50), axis=0, return_index=True)
    seeds = seeds[np.sort(first)[:_MOST_SEEDS]]
    # Where a density is infinite, the deepest points lie on the very edge and show no shape.
    bulk = points[: nodes**k][values[: nodes**k] <= 0]
    if len(bulk):
        seeds = np.vstack([seeds, bulk[((bulk - bulk.mean(axis=0)) ** 2).sum(axis=1).argmin()]])
    return seeds, points[values <= 0]


def _lowest_around(grid: Array) -> NDArray[np.bool_]:
    """The finite nodes with no lower neighbour; of a level stretch, only its corner."""
    rank = np.argsort(np.argsort(grid, axis=None, kind="stable")).reshape(grid.shape)
    least = rank
    for axis in range(grid.ndim):
        at = np.arange(grid.shape[axis])
        sides = [least.take(at + shift, axis, mode="clip") for shift in (-1, 1)]
        least = np.minimum(least, np.minimum(*sides))
    return (rank == least) & (grid < np.inf)


def _shape(field: PointMap, seeds: Array) -> tuple[Array, Array]:
    """A basis that makes the largest piece about round, and boundary points around every seed."""
    k = seeds.shape[1]
    rays = np.array([[1.0], [-1.0]]) if k == 1 else sphere_points(3 * 2 ** (k + 1), k)
    origins = np.repeat(seeds, len(rays), axis=0)
    shape = np.eye(k)
    for _ in range(6):
        directions = np.tile(rays @ shape, (len(seeds), 1))
        line, boundary = first_crossing(field, origins, directions, _LADDER)
        local = (boundary - origins[line]) @ np.linalg.inv(shape)
        owner = line // len(rays)
        own = local[owner == np.bincount(owner, (local**2).sum(axis=1), 1).argmax()]
        if len(own) <= k:
            break
        _, sizes, axes = np.linalg.svd(own - own.mean(axis=0), full_matrices=False)
        # A region that has shrunk to a point has no shape to measure.
        if sizes[0] * np.abs(shape).max() < 1e-12:
            break
        sizes = np.maximum(sizes, 1e-3 * sizes[0]) * np.sqrt(k / len(own))
        # The determinant stays positive, so that rings and faces keep their orientation.
        shape = (axes.T * sizes) @ axes @ shape
        if sizes[0] < 4 * sizes[-1]:
            break
    return shape, boundary + 1e-12 * (origins[line] - boundary)


def _widen(field: PointMap, extent: Array) -> None:
    """Grow ``extent`` in place until the faces of its box are outside the region."""
    k = len(extent)
    unit = lattice(np.ones(k), {1: 2, 2: 65, 3: 17, 4: 7, 5: 5}[k]).reshape(-1, k)
    unit = unit[(np.abs(unit) == 1).any(axis=1)]
    for _ in range(60):
        touched = (np.abs(unit[field(unit * extent) <= 0]) == 1).any(axis=0)
        if not touched.any():
            return
        extent[touched] *= 1.3
