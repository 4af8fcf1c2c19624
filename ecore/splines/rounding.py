"""Spreads rounded values over the intervals that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecore.simd import ndtr, ndtri
from ecore.splines._kernel import SplineKernel
from ecore.splines.spline import Spline
from ecore.types import Array

# A value that holds this share of the observations, and this many, was rounded.
_SHARE, _COUNT = 0.004, 4
# Where a record mixes resolutions, a level's neighbours are those at least this fraction as common.
_COMPARABLE = 0.25
# Points that stand for the observations, besides one for each distinct row: more change nothing.
_POINTS = 30_000
# Multiples of these fill a cube evenly. They are powers of the root of x^4 = x + 1.
_STRIDES = 1.2207440846057596 ** -np.arange(1.0, 4.0)


@dataclass(frozen=True)
class Column:
    """One variable of the points that stand for the observations."""

    values: Array
    #: The mean rounding step, or 0.
    step: float = 0.0
    #: For rounded values: the ends of each one's interval, and the share of that below it.
    intervals: tuple[Array, Array, Array] | None = None

    @property
    def widths(self) -> Array | None:
        """Of the `intervals`."""
        return None if self.intervals is None else self.intervals[1] - self.intervals[0]

    def redrawn(self, spline: Spline, parents: Sequence[Array]) -> "Column":
        """The values spread over their intervals as the spline has it, instead of evenly."""
        assert self.intervals is not None
        low, high, share = self.intervals
        evaluate = SplineKernel(spline)
        ends = evaluate("to_normal", np.stack([np.where(low == 0, -1e-300, low), high]), parents)
        side = np.where(ends[0] > 0, -1.0, 1.0)  # keeps the digits of the upper tail
        start, end = ndtr(side * ends)
        x = evaluate("from_normal", side * ndtri(start + share * (end - start)), parents)
        return replace(self, values=np.where((x > low) & (x < high), x, self.values))


def _steps(levels: Array, counts: Array) -> Array | None:
    """The rounding step at each of the sorted distinct values, or None if they are not rounded."""
    common = np.flatnonzero(counts >= max(_SHARE * counts.sum(), _COUNT))
    if len(common) < 3:  # no sign of rounding, but calms stand for all that is too small to measure
        calms = len(common) > 0 and levels[0] == 0 == common[0]
        return 2 * levels[1] * (levels == 0) if calms else None
    gaps = np.diff(levels, prepend=-np.inf, append=np.inf)
    nearest = np.minimum(gaps[:-1], gaps[1:])
    distance = np.abs(levels[common, None] - levels[common])
    comparable = (counts[common] >= _COMPARABLE * counts[common, None]) & (distance > 0)
    own = np.where(comparable, distance, np.inf).min(axis=1)
    # A level that towers over all others has only its nearest neighbour to go by.
    own = np.where(np.isfinite(own), own, nearest[common])
    # Periods from a spectrum's frequencies widen gradually; a leap is a gap between two peaks.
    own = np.minimum(own, 4 * np.average(own, weights=counts[common]))
    # Rare levels are far apart because they are rare, so they borrow the step of common ones.
    steps = np.minimum(nearest, 2 * np.interp(levels, levels[common], own))
    steps[common] = own
    return steps


def _may_repeat(x: Array) -> bool:
    """Whether a value may be common, from a part of the rows and with a wide margin."""
    # 80 of these are expected to be such a value, and under 48 with a probability of 1e-4.
    part = x[:: len(x) // 20_000 or 1]
    return bool(np.unique(part, return_counts=True)[1].max() >= 0.6 * _SHARE * len(part))


def spread(
    columns: Sequence[Array], counts: Array | None, floors: Sequence[float]
) -> tuple[list[Column], Array]:
    """Points that fill the cell of each distinct row, above the `floors`, and their weights.

    The result does not depend on the order of the rows, or on whether equal rows come as a count.
    """
    weights = np.ones(len(columns[0])) if counts is None else counts
    unchanged = [Column(x) for x in columns], weights
    if counts is None and not any(map(_may_repeat, columns)):
        return unchanged
    levels, codes = zip(*(np.unique(x, return_inverse=True) for x in columns), strict=True)
    seen = [np.asarray(np.bincount(code, weights), float) for code in codes]
    steps = [_steps(*pair) for pair in zip(levels, seen, strict=True)]
    if all(step is None for step in steps):
        return unchanged

    cell = codes[0]
    for values, code in zip(levels[1:], codes[1:], strict=True):
        cell = np.unique(cell * len(values) + code, return_inverse=True)[1]
    totals = np.bincount(cell, weights)
    row = np.empty(len(totals), np.intp)
    row[cell] = np.arange(len(cell))
    # Some points are shared out equally, since the rare cells make the tails.
    copies = np.ceil(_POINTS * (0.8 * totals / totals.sum() + 0.2 / len(totals))).astype(np.intp)
    rows = np.repeat(row, copies)

    result = []
    for k, step in enumerate(steps):
        if step is None:
            result.append(Column(columns[k][rows]))
            continue
        code = codes[k][rows]
        low, high = np.maximum(levels[k] - step / 2, floors[k])[code], (levels[k] + step / 2)[code]
        share = _STRIDES[k] * np.arange(1, len(rows) + 1)
        share -= np.floor(share)
        mean_step = float(np.average(step, weights=seen[k]))
        result.append(Column(low + share * (high - low), mean_step, (low, high, share)))
    return result, np.repeat(totals / copies, copies)
