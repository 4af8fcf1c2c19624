"""Where straight lines cross the boundary of a region, for many lines at once.

A field maps (n, k) points to n values: at most 0 inside the region and above 0 outside. It may
jump and may be infinite, but is never NaN. Every point returned is inside, by a hair.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ecore.search._roots import solve
from ecore.types import Array, Indices, PointMap

_Along = Callable[[Indices, Array], Array]

#: How well a crossing is located: in units of the coordinates, which should be of order 1.
PRECISION = 1e-12

_ZOOM = np.linspace(0.0, 1.0, 9)


def crossing(field: PointMap, a: Array, b: Array, at_a: Array, at_b: Array) -> Array:
    """A boundary point between each row of ``a`` and ``b``, of which just one is inside."""
    span = b - a
    zeros = np.zeros(len(a))
    return _root(field, a, span, zeros, zeros + 1.0, at_a, at_b)[1]


def scan(
    field: PointMap, origins: Array, directions: Array, steps: Array
) -> tuple[Indices, Array, Array]:
    """Every crossing of the lines ``origins + t * directions``, sampled at ascending ``steps``.

    ``steps`` is (s,) or (m, s). A pair of crossings between two steps is found too, as long as
    the field dips or peaks there. Returns each crossing's line, t and point, sorted by line and t.
    """
    along = _along(field, origins, directions)
    t, values = _sample(field, origins, directions, steps)
    inside = values <= 0
    line, j = np.nonzero(inside[:, 1:] != inside[:, :-1])
    plain = (line, t[line, j], t[line, j + 1], values[line, j], values[line, j + 1])
    line, a, b, at_a, at_b = (
        np.concatenate(column) for column in zip(plain, *_hidden(along, t, values), strict=True)
    )
    roots, points = _root(field, origins[line], directions[line], a, b, at_a, at_b)
    order = np.lexsort((roots, line))
    return line[order], roots[order], points[order]


def first_crossing(
    field: PointMap, origins: Array, directions: Array, steps: Array, group: int = 1
) -> tuple[Indices, Array]:
    """The lines that change side within ``steps``, and the point where each first does so.

    Of each ``group`` of consecutive lines, only the one that seems to cross soonest is followed.
    """
    t, values = _sample(field, origins, directions, steps)
    changed = (values <= 0) != (values[:, :1] <= 0)
    rows, j = np.arange(len(t)), np.maximum(changed.argmax(axis=1), 1)
    a, b, at_a, at_b = t[rows, j - 1], t[rows, j], values[rows, j - 1], values[rows, j]
    with np.errstate(all="ignore"):
        estimate = a + (b - a) * np.nan_to_num(at_a / (at_a - at_b), nan=1.0)
    soonest = np.where(changed[rows, j], estimate, np.inf).reshape(-1, group).argmin(axis=1)
    line = rows[::group] + soonest
    line = line[changed[line, j[line]]]
    ends = (column[line] for column in (a, b, at_a, at_b))
    return line, _root(field, origins[line], directions[line], *ends)[1]


def _along(field: PointMap, origins: Array, directions: Array) -> _Along:
    return lambda line, t: field(origins[line] + t[:, None] * directions[line])


def _sample(
    field: PointMap, origins: Array, directions: Array, steps: Array
) -> tuple[Array, Array]:
    t = np.broadcast_to(steps, (len(origins), steps.shape[-1]))
    points = origins[:, None] + t[:, :, None] * directions[:, None]
    return t, field(points.reshape(-1, origins.shape[1])).reshape(t.shape)


def _may_change_side(t: Array, height: Array) -> NDArray[np.bool_]:
    """Whether a convex function through three positive ``height`` (last axis) can reach 0."""
    left, right = t[..., 1] - t[..., 0], t[..., 2] - t[..., 1]
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        rise_left, rise_right = height[..., 0] - height[..., 1], height[..., 2] - height[..., 1]
        fall = np.maximum(rise_left * right / left, rise_right * left / right)
        # The margin is for fields that are not quite convex.
        return (rise_left > 0) & (rise_right >= 0) & (height[..., 1] < 4 * fall)


def _hidden(
    along: _Along, t: Array, values: Array
) -> list[tuple[Indices, Array, Array, Array, Array]]:
    """Brackets of the crossings that lie in pairs between samples, by zooming in on extrema."""
    size, inside = np.abs(values), values <= 0
    level = (inside[:, :-2] == inside[:, 1:-1]) & (inside[:, 2:] == inside[:, 1:-1])
    line, j = np.nonzero(level & (size[:, 1:-1] < size[:, :-2]) & (size[:, 1:-1] <= size[:, 2:]))
    window = line[:, None], j[:, None] + np.arange(3)
    t, values = t[window], values[window]
    brackets = []
    for _ in range(16):
        open_ = _may_change_side(t, np.abs(values))
        line, t, values = line[open_], t[open_], values[open_]
        if not len(line):
            break
        fine = t[:, :1] + (t[:, 2:] - t[:, :1]) * _ZOOM
        inner = along(np.repeat(line, 7), fine[:, 1:-1].ravel()).reshape(-1, 7)
        found = np.hstack([values[:, :1], inner, values[:, 2:]])
        inside = found <= 0
        i, j = np.nonzero(inside[:, 1:] != inside[:, :-1])
        brackets.append((line[i], fine[i, j], fine[i, j + 1], found[i, j], found[i, j + 1]))
        rest = np.setdiff1d(np.arange(len(line)), i)
        window = rest[:, None], np.abs(inner[rest]).argmin(axis=1)[:, None] + np.arange(3)
        line, t, values = line[rest], fine[window], found[window]
    return brackets


def _root(
    field: PointMap, origins: Array, directions: Array, a: Array, b: Array, at_a: Array, at_b: Array
) -> tuple[Array, Array]:
    """The inside end of each line's bracket from t = a to b, once narrowed: its t and its point."""
    turned = at_a > 0
    t_in, t_out = np.where(turned, [b, a], [a, b])
    at_in, at_out = -np.where(turned, [at_b, at_a], [at_a, at_b])
    inside, outside = (
        np.ascontiguousarray(origins + t[:, None] * directions) for t in (t_in, t_out)
    )
    ends = inside, outside, at_in, at_out
    share = solve(lambda x: -field(x), 0.0, *ends, finest=2 * PRECISION, by_height=False)[0][0]
    return t_in + share * (t_out - t_in), inside + share[:, None] * (outside - inside)
