"""The ball of standard normal space that a model is proved to map inside some half-spaces."""

import numpy as np
from numpy.typing import NDArray

from ecore.geometry._planes import overshoot
from ecore.geometry.sphere import outside_ball
from ecore.maps.protocol import Maps
from ecore.types import Array

#: The most boxes tried at once, by dimension. More would hardly enlarge the ball.
_MOST_BOXES = {1: 64, 2: 576, 3: 4096, 4: 16384, 5: 32768}
#: Rows that a box (for each of its corners), and the search itself, must have to repay them.
_ROWS_PER_CORNER, _LEAST_ROWS = 128, 1 << 18
#: A box, and a round of halving, cost about as much as this many rows do to transform.
_BOX_COST, _ROUND_COST = 32, 60_000
#: Halvings of any one box: enough for a width of a hundredth along one axis, or a tenth along all.
_ROUNDS = 8
#: With more of the sample outside the ball, to test rows against it costs more than it saves.
_MOST_OUTSIDE = 0.4


def proved_radius(maps: Maps, planes: Array, limit: float, n: int) -> float:
    """A radius up to `limit` whose ball maps inside the planes, or 0 if none repays n rows.

    Boxes cover the ball. Those that `maps.enclose` cannot place inside are halved across the axis
    that helps most, the nearest to the origin first. The radius ends at the nearest that is left.
    """
    d = maps.n_dim
    if n < _LEAST_ROWS or not np.isfinite(planes).all():
        return 0.0
    most = min(_MOST_BOXES[d], n // (_ROWS_PER_CORNER << d))
    side = 2 * max(int(most ** (1 / d) / 2 + 1e-9), 1)
    width = 2 * limit / side
    lower = _lattice(side, d) * width - limit
    lower = lower[_distance(lower, lower + width) < limit]
    upper, radius = lower + width, limit
    excess = _excess(*maps.enclose(lower, upper), planes)
    for done in range(_ROUNDS + 1):
        distance = _distance(lower, upper)
        failed = ~(excess < 0) & (distance < radius)
        # No proof can reach past a point that maps outside.
        centres = (lower[failed] + upper[failed]) / 2
        x = maps.transport(centres)
        radius = np.linalg.norm(centres[_excess(x, x, planes) >= 0], axis=1).min(initial=radius)
        left = np.flatnonzero(failed & (distance < radius))
        left = left[np.argsort(distance[left], kind="stable")]
        left, dropped = left[: most // (2 * d)], left[most // (2 * d) :]
        radius = distance[dropped].min(initial=radius)
        proved = distance[left].min(initial=radius)
        outside, at_best = outside_ball(np.array([proved, radius]), d)
        gain = n * (outside - at_best) if at_best < _MOST_OUTSIDE else 0
        cost = _ROUND_COST + _BOX_COST * 2 * d * len(left)
        if done == _ROUNDS or gain <= cost:
            break
        lower, upper, excess = _halved(maps, planes, lower[left], upper[left])
    return float(proved) if outside < _MOST_OUTSIDE else 0.0


def _distance(lower: Array, upper: Array) -> Array:
    return np.asarray(np.linalg.norm(np.maximum(np.maximum(lower, -upper), 0), axis=1))


def _halved(maps: Maps, planes: Array, lower: Array, upper: Array) -> tuple[Array, Array, Array]:
    """The halves of each box that reach least far, with their `_excess`."""
    n, d = lower.shape
    middle, cut = (lower + upper) / 2, np.eye(d, dtype=bool)[:, None]
    lows = np.array([np.broadcast_to(lower, (d, n, d)), np.where(cut, middle, lower)])
    highs = np.array([np.where(cut, middle, upper), np.broadcast_to(upper, (d, n, d))])
    excess = _excess(*maps.enclose(lows.reshape(-1, d), highs.reshape(-1, d)), planes)
    excess = excess.reshape(2, d, n)
    # Where no axis gives two known halves, the longest is cut.
    total = np.nan_to_num(excess.sum(axis=0), nan=np.inf)
    axis = np.where(np.isfinite(total).any(axis=0), total.argmin(axis=0), (upper - lower).argmax(1))
    chosen = slice(None), axis, np.arange(n)
    return lows[chosen].reshape(-1, d), highs[chosen].reshape(-1, d), excess[chosen].ravel()


def _lattice(side: int, d: int) -> NDArray[np.int_]:
    return np.indices([side] * d).reshape(d, -1).T


def _excess(low: Array, high: Array, planes: Array) -> Array:
    """How far each box reaches beyond the planes; NaN where it is not known.

    One corner decides for all normals of an orthant.
    """
    known = np.isfinite(low).all(axis=1) & np.isfinite(high).all(axis=1)
    low, high, excess = low[known], high[known], np.where(known, -np.inf, np.nan)
    rising = planes[:, :-1] > 0
    orthants = rising @ (1 << np.arange(low.shape[1]))
    for first in np.unique(orthants, return_index=True)[1]:
        found = overshoot(np.where(rising[first], high, low), planes[orthants == orthants[first]])
        excess[known] = np.maximum(excess[known], found)
    return excess
