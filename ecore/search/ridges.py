"""Maxima on narrow ridges of a surface in three or more dimensions.

A pattern search stalls on a ridge, since every one of its moves falls off. Here each move is
followed by a search across the ridge, so that only heights of its crest are compared.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecore.search._zoom import zoom
from ecore.types import Array, Indices, PointMap

#: Lengths are in units of the surface's extent. A summit is on a ridge if its curvature over the
#: first length is many times that over the second.
_FINE, _COARSE, _SHARP = 2e-4, 3e-2, 20
#: The first step along a crest, and the last: the height changes by its square.
_FIRST_STEP, _LAST_STEP = 0.05, 1e-4
#: Enough to go round the surface in steps of a fiftieth of its extent.
_ROUNDS = 150
#: Steps tried in each direction at once, as multiples of the current one.
_LENGTHS = np.array([2.0, 0.5, -0.5, -2.0])


class Crest(NamedTuple):
    points: Array
    values: Array
    #: Whether each search ended at a summit that is smooth along its crest, or at a crossing of
    #: ridges that leaves no way on. Where ridges meet along a line, a search may have stalled.
    certain: NDArray[np.bool_]
    #: Whether each search ended before its rounds ran out.
    finished: NDArray[np.bool_]


def _tangents(snap: PointMap, points: Array) -> Array:
    """(k, d - 1, d): orthonormal directions along the surface."""
    k, d = points.shape
    moved = snap((points[:, None, None] + _FINE * np.stack([np.eye(d), -np.eye(d)])).reshape(-1, d))
    forth, back = np.nan_to_num(moved).reshape(k, 2, d, d).swapaxes(0, 1)
    return np.linalg.svd(forth - back)[2][:, : d - 1]


def _drops(function: PointMap, points: Array, values: Array, moves: Array) -> Array:
    """(k, m): how far the values lie above the mean of those at plus and minus (k, m, d) moves."""
    trials = points[:, None, None] + np.stack([moves, -moves], axis=2)
    beside = function(trials.reshape(-1, points.shape[1])).reshape(*moves.shape[:2], 2)
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(values[:, None] - beside.mean(axis=2), posinf=0.0, neginf=0.0)


def on_ridges(objective: PointMap, snap: PointMap, points: Array, values: Array) -> Indices:
    """The rows of the summits that are too sharp for a pattern search to be trusted."""
    d = points.shape[1]
    moves = np.broadcast_to(
        np.vstack([_FINE * np.eye(d), _COARSE * np.eye(d)]), (len(points), 2 * d, d)
    )
    drops = np.abs(_drops(lambda z: objective(snap(z)), points, values, moves))
    fine, coarse = drops[:, :d].max(axis=1), drops[:, d:].max(axis=1)
    narrow = fine / _FINE**2 > _SHARP * coarse / _COARSE**2
    return np.flatnonzero(narrow & (fine > 1e-9 * np.abs(values)))


def follow(objective: PointMap, snap: PointMap, starts: Array, heights: Array) -> Crest:
    """Follow the crests from (k, d) starts on them, on a surface with an extent of about 1.

    `snap` moves nearby points onto the surface, and `objective` gives -inf where it could not.
    """
    points, values = starts.copy(), heights.copy()
    k, d = points.shape
    steps, random = np.full(k, _FIRST_STEP), np.random.default_rng(0)
    certain = np.zeros(k, np.bool_)
    for _ in range(_ROUNDS):
        rows = np.flatnonzero(steps > _LAST_STEP)
        if not len(rows):
            break
        # Turning the directions at random gives a search a chance where a second ridge crosses.
        turn = np.linalg.qr(random.normal(size=(d - 1, d - 1)))[0]
        axes = turn @ _tangents(snap, points[rows])
        drops = _drops(lambda z: objective(snap(z)), points[rows], values[rows], _FINE * axes)
        axes = np.take_along_axis(axes, np.argsort(-drops, axis=1)[..., None], axis=1)
        found, tops = _crests(objective, snap, points[rows], axes, steps[rows])
        tops = tops.reshape(len(rows), -1)
        choice, top = tops.argmax(axis=1), tops.max(axis=1)
        better = top > values[rows] + 1e-9 * np.abs(values[rows])
        with np.errstate(invalid="ignore"):
            # On a smooth crest a step four times as long falls sixteen times as far, not four.
            falls = (values[rows, None] - tops).reshape(len(rows), d - 2, -1)
            long, short = falls[..., ::3].sum(axis=2), falls[..., 1:3].sum(axis=2)
            smooth = (long > 10 * short) | (short < 1e-7 * np.abs(values[rows, None]))
        certain[rows] = ~better & (smooth.all(axis=1) | (d == 3))
        moved = rows[better]
        points[moved] = found.reshape(len(rows), -1, d)[better, choice[better]]
        values[moved] = top[better]
        steps[rows] *= np.where(better, np.abs(_LENGTHS[choice % len(_LENGTHS)]), 0.1)
        np.minimum(steps, 2 * _FIRST_STEP, out=steps)
        # Of two searches that have met, the higher one goes on.
        near = np.linalg.norm(points[:, None] - points, axis=2) < np.minimum(steps, 0.02)[:, None]
        steps[(near & (values > values[:, None])).any(axis=1)] = 0.0
    return Crest(points, values, certain & (steps <= _LAST_STEP), steps <= _LAST_STEP)


def _crests(
    objective: PointMap, snap: PointMap, points: Array, axes: Array, steps: Array
) -> tuple[Array, Array]:
    """The crest's point and height after each move along `axes[:, 1:]`; `axes[:, 0]` crosses it."""
    d = points.shape[1]
    lengths = steps[:, None, None, None] * _LENGTHS[:, None]
    moves = lengths * axes[:, 1:, None]
    centres = (points[:, None, None] + moves).reshape(-1, d)
    # No axis leaves the crest faster than the first, so it lies within one move's length.
    across = np.broadcast_to(1.5 * np.abs(lengths) * axes[:, :1, None], moves.shape).reshape(-1, d)

    def evaluate(lines: Indices, places: Array) -> tuple[Array, Array]:
        z = snap((centres[lines, None] + places[..., None] * across[lines, None]).reshape(-1, d))
        return objective(z), z

    n = len(centres)
    tops, found = np.full(n, -np.inf), centres.copy()
    # Each line has one search for its sharpest bump and, until it proves lower, one for its top.
    lines = np.tile(np.arange(n, dtype=np.intp), 2)
    zoom(
        lambda curves, places: evaluate(lines[curves], places),
        np.zeros(2 * n),
        1.0,
        np.repeat(np.array([1, 0], np.uint8), n),
        lines,
        tops,
        found,
        width=17,
        first_width=97,
        finest=1e-7,
        reach=30.0,
        rtol=1e-9,
    )
    return found, tops
