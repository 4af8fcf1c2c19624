"""The fields of a region's slices and projections."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ecore.search.descent import FLOOR, descend
from ecore.types import Array, Indices, PointMap

_CHUNK = 8192


class Cut:
    """``field`` as a function of the columns that are not ``fixed``."""

    def __init__(self, field: PointMap, n_dim: int, fixed: Mapping[int, float]) -> None:
        self._field = field
        self._template = np.array([fixed.get(j, 0.0) for j in range(n_dim)])
        self.free = [j for j in range(n_dim) if j not in fixed]

    def __call__(self, y: Array) -> Array:
        return self._field(self.embed(y))

    def embed(self, y: Array) -> Array:
        """The points with their fixed columns put back."""
        x = np.empty((len(y), len(self._template)))
        x[:] = self._template
        x[:, self.free] = y
        return x


def nearest_to_plane(cloud: Array, fixed: Mapping[int, float], count: int = 600) -> Array:
    """The rows of ``cloud`` whose ``fixed`` columns come closest to their values."""
    held = cloud[:, list(fixed)]
    span = np.maximum(np.ptp(held, axis=0), 1e-150)
    distance = np.abs((held - list(fixed.values())) / span).max(axis=1)
    return cloud[np.argsort(distance, kind="stable")[:count]]


class Shadow:
    """The least value of ``field`` over the columns not in ``keep``: a projection's field.

    ``cloud`` holds points all over the region's boundary. Those that project nearest to a query
    supply the starting values, so the search begins in the right piece of the region. The shadow
    ends at ``box`` (k, 2), as the region of a density that is infinite along an edge would not.
    """

    def __init__(self, field: PointMap, keep: list[int], cloud: Array, box: Array) -> None:
        from scipy.spatial import KDTree

        self._field, self._keep, self._box = field, keep, box
        self._hidden = [j for j in range(cloud.shape[1]) if j not in keep]
        self._low, self._span = cloud.min(axis=0), np.maximum(np.ptp(cloud, axis=0), 1e-300)
        unit = (cloud - self._low) / self._span
        self._tree = KDTree(unit[:, keep])
        self._starts = unit[:, self._hidden]
        self._spread = self._starts[np.linspace(0, len(cloud) - 1, 6).astype(int)]

    def __call__(self, y: Array) -> Array:
        values = np.empty(len(y))
        for start in range(0, len(y), _CHUNK):
            values[start : start + _CHUNK] = self._least(y[start : start + _CHUNK])
        outside = np.maximum(self._box[:, 0] - y, y - self._box[:, 1]) / self._span[self._keep]
        beyond = outside.max(axis=1)
        return np.where(beyond > 1e-6, np.maximum(values, beyond), values)

    def _least(self, y: Array) -> Array:
        def objective(rows: Indices, z: Array) -> Array:
            x = np.empty((*z.shape[:2], len(self._low)))
            x[:, :, self._keep] = y[rows, None]
            x[:, :, self._hidden] = self._low[self._hidden] + z * self._span[self._hidden]
            return self._field(x.reshape(-1, x.shape[2])).reshape(z.shape[:2])

        unit = np.clip((y - self._low[self._keep]) / self._span[self._keep], -1e6, 1e6)
        ranks = list(range(1, min(6, len(self._starts)) + 1))
        near = self._starts[self._tree.query(unit, k=ranks)[1]]
        spread = np.broadcast_to(self._spread, (len(y), *self._spread.shape))
        trials = np.concatenate([near, near.mean(axis=1, keepdims=True), spread], axis=1)
        rows = np.arange(len(y))
        values = objective(rows, trials)
        best = values.argmin(axis=1)

        # Two folds of the surface can overlap in projection, so where the neighbours lie far
        # apart the one farthest from the best gets a search of its own.
        apart = np.abs(near - trials[rows, best, None]).max(axis=2)
        twice = np.flatnonzero((apart.max(axis=1) > 0.1) & (values[rows, best] > FLOOR))
        owner = np.concatenate([rows, twice])
        chosen = owner, np.concatenate([best, apart[twice].argmax(axis=1)])
        _, least = descend(lambda i, z: objective(owner[i], z), trials[chosen], values[chosen])
        least[twice] = np.minimum(least[twice], least[len(y) :])
        return least[: len(y)]
