"""Local minima of many small problems at once, for fields that may jump or be infinite."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable

import numpy as np

from ecore.types import Array, Indices

#: Takes the problems' indices and (n, s, k) trial points, and returns (n, s) values.
Objective = Callable[[Indices, Array], Array]

#: A field below this is so clearly inside that its exact minimum is of no interest.
FLOOR = -0.5

_DIFFERENCE = 1e-5
_NEWTON_SHARES = np.array([1.0, 0.4, 0.1, 0.02])
_COMPASS_SHARES = np.array([1.0, 0.2, 0.04])


def descend(objective: Objective, starts: Array, values: Array) -> tuple[Array, Array]:
    """Minimise from each row of ``starts``, whose ``values`` are known; scales are of order 1.

    Each round tries a damped Newton step and compass steps together. Newton's follows narrow
    valleys; the compass finds minima at the edge of a support, where there are no derivatives.
    A minimum is only as precise as its sign requires: to 1e-3 of its distance from 0.
    """
    z, values = starts.copy(), values.copy()
    k = z.shape[1]
    compass = np.kron(_COMPASS_SHARES[:, None], np.vstack([np.eye(k), -np.eye(k)]))
    reach = np.full(len(z), 0.1)
    live = np.flatnonzero(np.isfinite(values) & (values > FLOOR))
    for _ in range(40):
        if not len(live):
            break
        step, gain = _newton(objective, live, z[live], values[live])
        unsettled = gain > 1e-13 + 1e-3 * np.abs(values[live])
        live, step = live[unsettled], step[unsettled]
        if not len(live):
            break
        moves = np.concatenate(
            [_NEWTON_SHARES[:, None] * step[:, None], reach[live, None, None] * compass], axis=1
        )
        found = objective(live, z[live, None] + moves)
        best = np.arange(len(live)), found.argmin(axis=1)
        better = found[best] < values[live]
        move = np.where(better[:, None], moves[best], 0.0)
        z[live] += move
        values[live] = np.minimum(values[live], found[best])
        reach[live] = np.clip(2 * np.abs(move).max(axis=1), 0.008 * reach[live], 0.5)
        live = live[(reach[live] > 1e-10) & (values[live] > FLOOR)]
    return z, np.maximum(values, FLOOR)


@functools.cache
def _stencil(k: int) -> Array:
    """The axes, then the sums of two axes, then the opposites of all these."""
    eye = np.eye(k)
    half = np.array([*eye, *(a + b for a, b in itertools.combinations(eye, 2))])
    return _DIFFERENCE * np.vstack([half, -half])


def _newton(objective: Objective, live: Indices, z: Array, values: Array) -> tuple[Array, Array]:
    """A downhill Newton step, and the gain it promises (infinite where that is unknown)."""
    k = z.shape[1]
    rise = objective(live, z[:, None] + _stencil(k)) - values[:, None]
    smooth = (np.abs(rise) < 1e100).all(axis=1)
    rise[~smooth] = 0.0
    ahead, behind = np.split(rise, 2, axis=1)
    slope = (ahead - behind)[:, :k] / (2 * _DIFFERENCE)
    bend = (ahead + behind) / _DIFFERENCE**2
    if k == 1:
        curvature, axes = bend, np.ones((len(z), 1, 1))
    else:
        hessian = bend[:, :k, None] * np.eye(k)
        i, j = np.triu_indices(k, 1)
        hessian[:, j, i] = (bend[:, k:] - bend[:, i] - bend[:, j]) / 2
        curvature, axes = np.linalg.eigh(hessian)
    slope = np.einsum("nij,ni->nj", axes, slope)
    # No component of the step is longer than 1/2, and each goes downhill whatever the curvature.
    step = -slope / np.maximum(np.abs(curvature), 2 * np.abs(slope) + 1e-300)
    gain = np.where(smooth & (curvature > 0).all(axis=1), -(step * slope).sum(axis=1), np.inf)
    return np.einsum("nij,nj->ni", axes, step), gain
