"""The points (a, b) at which P(X1 > a and X2 > b), or P(X1 > a or X2 > b), is alpha.

A quadrant holds one stretch of each line of a `Fibres` family, whose probability is a difference of
normal tails. So one integral over u1 is left.
"""

from functools import partial
from typing import Any

import numpy as np

from ecore.geometry.sphere import ball_radius, sphere_points
from ecore.maps.fibres import Fibres, fibres_of
from ecore.maps.protocol import Maps, require_defined
from ecore.search._roots import solve
from ecore.simd._vector import ndtr, ndtri
from ecore.tables import chebyshev
from ecore.types import Array, Indices, PointMap

# Of alpha; a tenth of the height to which the roots are solved.
_RTOL = 2e-9
# The farthest that the curve may stray from an edge of its polygon, as a share of its size.
_SAG = 2e-5
# A jump in a parameter takes 30 halvings to meet the tolerance, and a corner 12 to meet the sag.
_MOST_HALVINGS, _MOST_ROUNDS = 36, 14
# Noise in the maps would split every panel: a point gets ten times what a kink needs.
_MOST_PANELS = 400
_FAR = 1e150  # stands for an end of a line
_NODES, _FIRST_PANELS, _FIRST_POINTS = 17, 8, 65


def _on_lines(fibres: Fibres, u: Array, x: Array, axes: list[int], both: bool) -> Array:
    """The probability on the lines at u (n, k) that all, or any, of the `axes` exceed x (n, 2)."""
    a, sign = fibres.first(u.ravel()).reshape(u.shape), 1.0 if both else -1.0
    low, high = np.full(u.shape, -_FAR), np.full(u.shape, _FAR)
    for j in axes:
        intercept, slope = fibres.project(a, np.tile(sign * np.eye(2)[j], (len(a), 1)))
        with np.errstate(all="ignore"):
            t = np.clip((sign * x[:, j, None] - intercept) / slope, -_FAR, _FAR)
        rising = ~np.signbit(slope)
        low = np.where(rising, np.fmax(low, t), low)
        high = np.where(rising, high, np.fmin(high, t))
    z_low, z_high = np.full(u.shape, -np.inf), np.full(u.shape, np.inf)
    for z, t in (z_low, low), (z_high, high):
        if (at := (np.abs(t) < _FAR) & (low < high)).any():
            z[at] = fibres.probit(a[at], t[at])
    if both:
        flip = np.where(z_low > 0, -1.0, 1.0)  # to the tail that keeps its digits
        share = np.abs(ndtr(flip * z_high) - ndtr(flip * z_low))
    else:
        share = ndtr(z_low) + ndtr(-z_high)
    # Far in a tail, where a model may be undefined, there is nothing to count.
    return np.where(low < high, np.fmax(share, 0.0), 0.0 if both else 1.0)


def _line_through(fibres: Fibres, a: Array, reach: float) -> Array:
    """The u1 of the lines `a`, within +-reach."""

    def short(rows: Array) -> Array:
        return rows[:, 1] - fibres.first(np.ascontiguousarray(rows[:, 0]))

    start, end = (np.column_stack([np.full(len(a), u), a]) for u in (-reach, reach))
    before, after = short(start), short(end)
    share, met = np.where(after >= 0, 1.0, 0.0), (before >= 0) & (after < 0)
    ends = start[met], end[met], before[met], after[met]
    share[met] = solve(short, 0.0, *ends, finest=1e-12, by_height=False)[0][0]
    return reach * (2 * share - 1)


def probability(fibres: Fibres, x: Array, alpha: float, both: bool) -> Array:
    """That both variables, or either, exceed each row of x. It is exact only near alpha."""
    reach, axes, total = -float(ndtri(0.1 * _RTOL * alpha)), [0, 1], np.zeros(len(x))
    # Points share their panels where they can: a numerical model pays for each new line.
    edges = np.tile(np.linspace(-reach, reach, _FIRST_PANELS + 1), (len(x), 1))
    _, slopes = fibres.project(np.tile(fibres.first(edges[0]), (2, 1)), np.eye(2))
    for j in np.flatnonzero(~slopes.any(axis=1)).tolist():
        # The lines run along a side of the quadrant, so the integral ends at that side.
        side = _line_through(fibres, x[:, j], reach)
        edges = (np.maximum if both else np.minimum)(edges, side[:, None])
        axes, total = [1 - j], total if both else ndtr(-side)

    def integrated(owner: Indices, start: Array, width: Array) -> list[Any]:
        u = start[:, None] + width[:, None] * chebyshev.nodes(_NODES)
        weight = np.exp(-0.5 * u * u) * (width[:, None] / np.sqrt(2 * np.pi))
        values = weight * _on_lines(fibres, u, x[owner], axes, both)
        value = values @ chebyshev.weights(_NODES)
        error = np.abs(value - values[:, ::2] @ chebyshev.weights(_NODES // 2 + 1))
        return [owner, start, width, value, error]

    first = np.nonzero(np.diff(edges))
    panels = integrated(first[0], edges[first], np.diff(edges)[first])
    for _ in range(_MOST_HALVINGS):
        owner, start, width, value, error = panels
        estimate = total + np.bincount(owner, value, len(x))
        allowed = _RTOL * alpha + 1e-3 * np.abs(estimate - alpha)
        split = (error > allowed[owner]) & (np.bincount(owner)[owner] < _MOST_PANELS)
        if not split.any():
            break
        half = width[split] / 2
        starts = np.append(start[split], start[split] + half)
        halves = integrated(np.tile(owner[split], 2), starts, np.tile(half, 2))
        panels = [np.append(old[~split], new) for old, new in zip(panels, halves, strict=True)]
    return estimate


def _between(function: PointMap, alpha: float, inside: Array, outside: Array) -> Array:
    """Where a probability that falls from each row of `inside` to that of `outside` is alpha."""

    def height(x: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(function(x) / alpha)

    share = solve(height, 0.0, inside, outside, height(inside), height(outside))[0][0]
    return inside + share[:, None] * (outside - inside)


def _extent(maps: Maps, beyond: float) -> Array:
    """The lowest and the highest corner of a box that leaves out less than `beyond`."""
    u = ball_radius(beyond, 2) * sphere_points(256, 2)
    x = require_defined(u, maps.transport(u))
    return np.array([x.min(axis=0), x.max(axis=0)])


def level_curve(maps: Maps, alpha: float, both: bool) -> tuple[Array, Array]:
    """Points along the curve, by falling first variable, and the low corner of its box.

    The curve has no ends of its own. It is cut where next to nothing lies below it, and that of
    "either" where less than a tenth of alpha lies above.
    """
    beyond = partial(probability, fibres_of(maps), alpha=alpha, both=both)
    on_curve = partial(_between, beyond, alpha)
    low, high = _extent(maps, 1e-4 * alpha)[0], _extent(maps, 0.1 * alpha)[1]
    corners = np.array([[high[0], low[1]], [low[0], high[1]]])
    # Above the box, so that a bounded variable's curve cannot run along the bracket's end.
    if both:
        ends = on_curve(np.array([low, low]), corners + np.diag(0.01 * (high - low)))
    else:
        ends = on_curve(corners[::-1].copy(), np.array([high, high]))[::-1]
    origin, size = ends.min(axis=0), np.ptp(ends, axis=0)

    def at(s: Array) -> Array:
        """In the unit square between the ends, a falling curve meets each diagonal once."""
        across, short = np.column_stack([-s, s]), np.abs(s)[:, None] - 0.01
        return on_curve(origin + size * (across + short), origin + size * (across + 1 - short))

    s = np.linspace(-0.5, 0.5, _FIRST_POINTS)
    points = np.vstack([ends[0], at(s[1:-1]), ends[1]])
    for _ in range(_MOST_ROUNDS):
        slope = np.diff(((points - origin) / size).mean(axis=1)) / np.diff(s)
        turn = np.pad(np.abs(np.diff(slope)), 1)
        bent = np.flatnonzero(np.maximum(turn[:-1], turn[1:]) * np.diff(s) / 8 > _SAG)
        if not len(bent):
            break
        middle = (s[bent] + s[bent + 1]) / 2
        s, points = np.insert(s, bent + 1, middle), np.insert(points, bent + 1, at(middle), axis=0)
    return points, low
