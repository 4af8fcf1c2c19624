"""Local maximisation on a surface, from many starts at once and without derivatives."""

import math
from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from ecore.search import _ascent
from ecore.types import Array, Indices, PointMap

#: Rounds allowed, times the squared digits wanted: a rough climb does not creep along a ridge.
_ROUNDS = 8


@cache
def _stencil(d: int) -> Array:
    """Moves along each axis and each diagonal of two axes, at full and quarter length."""
    axes = np.eye(d)
    diagonals = [(a + sign * b) / np.sqrt(2) for a, b in combinations(axes, 2) for sign in (1, -1)]
    moves = np.vstack([axes, *diagonals])
    return np.vstack([moves, -moves, moves / 4, -moves / 4])


def climb(
    objective: PointMap,
    snap: PointMap | None,
    starts: Array,
    step: Array | float,
    *,
    weights: Array | None = None,
    shrink_to: float = 1e-7,
    values: Array | None = None,
    quadratic: bool = False,
    rounds: int | None = None,
    going_on: Callable[[Array, Array], Indices] | None = None,
) -> tuple[Array, Array]:
    """Climb from each of the (k, d) `starts`; return the (k, d) summits and their (k,) values.

    `snap` moves nearby points onto the surface. `step` is the first move, one number or one for
    each axis, and a climb ends when its moves have shrunk by the factor `shrink_to`. `objective`
    gives one value a point. With (k, p) `weights` it gives p values a point instead, and climb i
    maximises their sum under `weights[i]`. A NaN value is never accepted.

    `values` are the starts' own, where they are known. After each of at most `rounds` rounds,
    `going_on` is given all the points and their values, and names the climbs that may go on. With
    `quadratic`, a climb also tries the summit of the quadratic through its last trials.
    """
    points = np.array(starts, dtype=np.float64, order="C")
    k, d = points.shape
    weights = np.ones((k, 1)) if weights is None else np.ascontiguousarray(weights, np.float64)
    if values is None:
        values = np.einsum("ip,ip->i", objective(points).reshape(k, -1), weights)
    best = np.where(np.isnan(values), -np.inf, values)
    moves, scale = _stencil(d) * step, np.ones(k)
    # The last few moves, summed: trying them again carries a climb along a narrow ridge.
    drift = np.zeros((k, d))
    newton = np.zeros((k, d)) if quadratic else None
    for _ in range(rounds or round(_ROUNDS * math.log10(shrink_to) ** 2)):
        rows, trials = _ascent.propose(points, moves, scale, drift, newton, shrink_to)
        if not len(rows):
            break
        if snap is not None:
            trials = snap(trials)
        found = objective(trials).reshape(len(trials), -1)
        _ascent.accept(rows, trials, found, weights, moves, points, best, scale, drift, newton)
        if going_on is not None:
            kept, before, scale = going_on(points, best), scale, np.zeros(k)
            scale[kept] = before[kept]
    return points, best
