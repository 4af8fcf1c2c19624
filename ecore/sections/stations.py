"""Chosen places on rings: where a coordinate takes given values, or at even steps around."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecore.sections.lines import scan
from ecore.types import Array, Indices, PointMap

_LINES_AT_ONCE = 256


def across(
    field: PointMap, rings: Sequence[Array], extremes: Array, axis: int, values: Array
) -> tuple[Indices, Array]:
    """Every boundary point whose column ``axis`` has one of ``values``, and which value's it is.

    The rings say where to look and the field says exactly where the boundary is. ``extremes``
    holds the points where each column is least, then greatest. A value that is the least or the
    greatest gets the point where its line touches.
    """
    other = 1 - axis
    low, high = extremes[other, other], extremes[2 + other, other]
    regular = low + (high - low) * np.linspace(-0.02, 1.02, 128)
    scale = np.where(np.arange(2) == axis, 1.0, high - low or 1.0)
    lines, points = [], []
    for start in range(0, len(values), _LINES_AT_ONCE):
        some = values[start : start + _LINES_AT_ONCE]
        hints = np.clip(_midway(rings, axis, some), low, high)
        # A line that passes between an extreme point and the rings is found through the former.
        fixed = np.unique([*regular, *extremes[[axis, 2 + axis], other]])
        steps = np.sort(np.hstack([np.tile(fixed, (len(some), 1)), hints]), axis=1)
        origins, directions = np.outer(some, np.eye(2)[axis]), np.eye(2)[[other] * len(some)]
        line, _, found = scan(lambda w: field(w * scale), origins, directions, steps / scale[other])
        lines.append(start + line)
        points.append(found * scale)
    line, found = np.concatenate(lines), np.vstack(points)
    span = extremes[2 + axis, axis] - extremes[axis, axis]
    for tip in extremes[[axis, 2 + axis]]:
        for i in np.flatnonzero(np.abs(values - tip[axis]) <= 1e-12 * span):
            # A flat side has two ends, but a rounded tip's two crossings are one point.
            if not (line == i).any() or np.ptp(found[line == i, other]) < 1e-5 * (high - low):
                found, line = np.vstack([found[line != i], tip]), np.append(line[line != i], i)
    order = np.argsort(line, kind="stable")
    return line[order], found[order]


def _midway(rings: Sequence[Array], axis: int, values: Array) -> Array:
    """For each value, the places halfway between its line's crossings of the rings; -inf pads."""
    a, b = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    cut = (a[:, axis] <= values[:, None]) != (b[:, axis] <= values[:, None])
    line, edge = np.nonzero(cut)
    share = (values[line] - a[edge, axis]) / (b[edge, axis] - a[edge, axis])
    places = np.full((len(values), cut.sum(axis=1).max()), -np.inf)
    column = np.arange(len(line)) - np.searchsorted(line, line)
    places[line, column] = a[edge, 1 - axis] + share * (b - a)[edge, 1 - axis]
    places.sort(axis=1)
    return (places[:, 1:] + places[:, :-1]) / 2


def even_values(rings: Sequence[Array], axis: int, count: int) -> Array:
    """The middles of ``count`` equal steps over what the rings cover of ``axis``, gaps left out."""
    spans = np.array(sorted((ring[:, axis].min(), ring[:, axis].max()) for ring in rings))
    ends = np.maximum.accumulate(spans[:, 1])
    starts = np.maximum(spans[:, 0], np.append(-np.inf, ends[:-1]))
    covered = np.cumsum(ends - starts)
    distance = (np.arange(count) + 0.5) * covered[-1] / count
    piece = np.searchsorted(covered, distance)
    # Just short of a piece's end, so that rounding cannot carry a value into the gap.
    return ends[piece] - np.maximum(covered[piece] - distance, 1e-9 * covered[-1])


def around(rings: Sequence[Array], count: int) -> Array:
    """``count`` points at even steps along the rings, each from its greatest first column on.

    Length is measured with both columns scaled to their range, so units do not matter.
    """
    scale = np.maximum(np.ptp(np.vstack(rings), axis=0), 1e-300)
    loops = []
    for ring in rings:
        first = ring[:, 0].argmax()
        loop = np.vstack([ring[first:], ring[: first + 1]])
        loops.append((loop, np.append(0.0, np.hypot(*(np.diff(loop, axis=0) / scale).T).cumsum())))
    # Every ring gets a point before any gets two; the others go where the steps are longest.
    lengths, shares = np.array([arc[-1] for _, arc in loops]), np.zeros(len(rings), int)
    for _ in range(count):
        shares[(lengths / np.maximum(shares, 1e-30)).argmax()] += 1
    points = []
    for (loop, arc), share in zip(loops, shares, strict=True):
        at = np.linspace(0.0, arc[-1], share, endpoint=False)
        points.append(np.column_stack([np.interp(at, arc, column) for column in loop.T]))
    return np.vstack(points)
