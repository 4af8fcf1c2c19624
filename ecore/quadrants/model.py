"""The points (a, b) at which P(X1 > a and X2 > b), or P(X1 > a or X2 > b), is alpha.

Given the first variable in conditioning order, the second's exceedance is a normal tail, so each
probability is one integral over u1.
"""

from functools import partial

import numpy as np

from ecore.geometry.sphere import ball_radius, sphere_points
from ecore.maps.protocol import Maps, require_defined
from ecore.search._roots import solve
from ecore.simd._vector import ndtr, ndtri
from ecore.tables import chebyshev
from ecore.types import Array, PointMap

# Of alpha; a tenth of the height to which the roots are solved.
_RTOL = 2e-9
# The farthest that the curve may stray from an edge of its polygon, as a share of its size.
_SAG = 2e-5
# A jump in a parameter takes 30 halvings to meet the tolerance, and a corner 12 to meet the sag.
_MOST_HALVINGS, _MOST_ROUNDS = 36, 14
# Noise in the maps would split every panel: this many for a point is ten times what a kink needs.
_MOST_PANELS = 100
_NODES, _FIRST_PANELS, _FIRST_POINTS = 17, 8, 65


def _second_exceeds(maps: Maps, u: Array, b: Array) -> Array:
    """P(X2 > b | u1) times the density of u1, for an (n, k) array of u1 and b of shape (n,)."""
    first, second = maps.order
    normal = np.zeros((u.size, 2))
    normal[:, first] = u.ravel()
    x = np.array(maps.from_normal(normal))
    x[:, second] = np.repeat(b, u.shape[1])
    # Far in a tail, where a model may be undefined, there is nothing to count.
    tail = np.fmax(ndtr(-maps.to_normal(x)[:, second]), 0.0).reshape(u.shape)
    return tail * np.exp(-0.5 * u * u) / np.sqrt(2 * np.pi)


def probability(maps: Maps, x: Array, alpha: float, both: bool) -> Array:
    """That both variables, or either, exceed each row of x. It is exact only near alpha."""
    first, second = maps.order
    reach = -float(ndtri(0.1 * _RTOL * alpha))
    edge = np.clip(np.nan_to_num(maps.to_normal(x)[:, first]), -reach, reach)
    low, span = (edge, reach - edge) if both else (np.full(len(x), -reach), edge + reach)
    total = np.zeros(len(x)) if both else ndtr(-edge)

    owner = np.repeat(np.arange(len(x)), _FIRST_PANELS)
    width = span[owner] / _FIRST_PANELS
    start = low[owner] + width * np.tile(np.arange(_FIRST_PANELS), len(x))
    for _ in range(_MOST_HALVINGS):
        u = start[:, None] + width[:, None] * chebyshev.nodes(_NODES)
        values = _second_exceeds(maps, u, x[owner, second]) * width[:, None]
        value = values @ chebyshev.weights(_NODES)
        error = np.abs(value - values[:, ::2] @ chebyshev.weights(_NODES // 2 + 1))
        estimate = total + np.bincount(owner, value, len(x))
        allowed = max(_RTOL, 10 * maps.noise) * alpha + 1e-3 * np.abs(estimate - alpha)
        split = (error > allowed[owner]) & (np.bincount(owner)[owner] < _MOST_PANELS)
        if not split.any():
            break
        total = total + np.bincount(owner[~split], value[~split], len(x))
        owner, width = np.repeat(owner[split], 2), np.repeat(width[split] / 2, 2)
        start = np.repeat(start[split], 2) + width * (np.arange(len(owner)) % 2)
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
    x = require_defined(u, maps.from_normal(u))
    return np.array([x.min(axis=0), x.max(axis=0)])


def level_curve(maps: Maps, alpha: float, both: bool) -> tuple[Array, Array]:
    """Points along the curve, by falling first variable, and the low corner of its box.

    The curve has no ends of its own. It is cut where next to nothing lies below it, and that of
    "either" where less than a tenth of alpha lies above.
    """
    on_curve = partial(_between, partial(probability, maps, alpha=alpha, both=both), alpha)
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
