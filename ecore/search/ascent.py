"""Local maximisation on a surface, from many starts at once and without derivatives."""

from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array, PointMap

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
    snap: PointMap,
    starts: Array,
    step: Array | float,
    *,
    weights: Array | None = None,
    shrink_to: float = 1e-7,
) -> tuple[Array, Array]:
    """Climb from each of the (k, d) `starts`; return the (k, d) summits and their (k,) values.

    `snap` moves nearby points onto the surface. `step` is the first move, one number or one for
    each axis, and a climb ends when its moves have shrunk by the factor `shrink_to`. `objective`
    gives one value a point. With (k, p) `weights` it gives p values a point instead, and climb i
    maximises their sum under `weights[i]`. A NaN value is never accepted.
    """
    points = np.array(starts, dtype=np.float64)
    k, d = points.shape

    def score(x: Array, rows: NDArray[np.intp] | slice) -> Array:
        values = objective(x.reshape(-1, d)).reshape(*x.shape[:2], -1)
        total = (
            values[..., 0] if weights is None else np.einsum("ijp,ip->ij", values, weights[rows])
        )
        return np.where(np.isnan(total), -np.inf, total)

    best = score(points[:, None, :], slice(None))[:, 0]
    moves = _stencil(d) * step
    scale = np.ones(k)
    # The last few moves, summed: trying them again carries a climb along a narrow ridge.
    drift = np.zeros((k, d))
    for _ in range(round(_ROUNDS * np.log10(shrink_to) ** 2)):
        rows = np.flatnonzero(scale > shrink_to)
        if not len(rows):
            break
        offsets = np.concatenate(
            [scale[rows, None, None] * moves, drift[rows, None, :] * [[0.5], [2.0]]], axis=1
        )
        trials = snap((points[rows, None, :] + offsets).reshape(-1, d)).reshape(offsets.shape)
        values = score(trials, rows)
        choice = values.argmax(axis=1)
        found = values[np.arange(len(rows)), choice]
        with np.errstate(invalid="ignore"):
            gain = found - best[rows]
            # A gain as small as a numerical model's noise is kept, but does not prolong the climb.
            better, worthwhile = gain > 4e-16 * np.abs(found), gain > 1e-12 * np.abs(found)
        moved, to = rows[better], trials[better, choice[better]]
        drift[moved] = 0.7 * drift[moved] + to - points[moved]
        points[moved], best[moved] = to, found[better]
        drift[rows[~better]] *= 0.25
        short = (choice >= len(moves) // 2) & (choice < len(moves))
        scale[rows] *= np.where(worthwhile, np.where(short, 0.35, 1.0), 0.1)
    return points, best
