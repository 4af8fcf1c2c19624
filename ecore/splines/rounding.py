"""Spreads rounded values over the intervals that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecore.splines.spline import Kind
from ecore.types import Array, Indices

# A value that holds this share of the observations, and this many, was rounded.
_SHARE, _COUNT = 0.004, 4
# Where a record mixes resolutions, a level's neighbours are those at least this fraction as common.
_COMPARABLE = 0.25
# Points that the observations are spread as, beyond one for each distinct row.
_POINTS = 30_000
# Additive recurrences with these steps fill a cube evenly: powers of the root of x^4 = x + 1.
_STEPS = 1.2207440846057596 ** -np.arange(1.0, 4.0)


@dataclass(frozen=True)
class Points:
    """Weighted points that stand for the observations."""

    columns: list[Array]
    weights: Array
    #: The distinct observation that each point stands for, if any variable was rounded.
    source: Indices | None
    #: Each variable's usual rounding step, or 0.
    steps: list[float]


def _widths(levels: Array, counts: Array) -> Array | None:
    """The rounding step at each of the sorted distinct values, or None if they are not rounded."""
    common = np.flatnonzero(counts >= max(_SHARE * counts.sum(), _COUNT))
    nearest = np.minimum(*(np.diff(levels, **{end: far}) for end, far in _ENDS))
    # A lone common value, such as a calm, is no sign of rounding.
    if len(common) < 3:
        return None
    distance = np.abs(levels[common, None] - levels[common])
    comparable = (counts[common] >= _COMPARABLE * counts[common, None]) & (distance > 0)
    # A level that towers over all others has only its nearest neighbour to go by.
    own = np.where(comparable, distance, np.inf).min(axis=1)
    own = np.where(np.isfinite(own), own, nearest[common])
    own = np.minimum(own, 3 * np.median(own))
    # Rare levels are far apart because they are rare, so they borrow the step of common ones.
    widths = np.minimum(nearest, 2 * np.interp(levels, levels[common], own))
    widths[common] = own
    return widths


_ENDS = (("prepend", -np.inf), ("append", np.inf))


def spread(columns: Sequence[Array], counts: Array | None, kinds: Sequence[Kind]) -> Points:
    """Replace each distinct row by points that fill its cell. The order of rows does not matter."""
    weights = np.ones(len(columns[0])) if counts is None else counts
    if counts is None:  # counting is much quicker than finding each row's level
        tallies = [np.unique(x, return_counts=True) for x in columns]
        if all(_widths(levels, seen.astype(float)) is None for levels, seen in tallies):
            return Points(list(columns), weights, None, [0.0] * len(columns))
    levels, codes = zip(*(np.unique(x, return_inverse=True) for x in columns), strict=True)
    seen = [np.bincount(code, weights) for code in codes]
    widths = [_widths(*pair) for pair in zip(levels, seen, strict=True)]
    if all(width is None for width in widths):
        return Points(list(columns), weights, None, [0.0] * len(columns))

    key = codes[0]
    for values, code in zip(levels[1:], codes[1:], strict=True):
        key = np.unique(key * len(values) + code, return_inverse=True)[1]
    totals = np.bincount(key, weights)
    row = np.empty(len(totals), np.intp)
    row[key] = np.arange(len(key))
    copies = np.ceil(_POINTS * (0.8 * totals / totals.sum() + 0.2 / len(totals))).astype(np.intp)
    source = np.repeat(np.arange(len(totals)), copies)

    spread_columns, steps = [], []
    for k, (width, kind) in enumerate(zip(widths, kinds, strict=True)):
        code = codes[k][row][source]
        x = levels[k][code]
        if width is not None:
            turns = _STEPS[k] * np.arange(1, len(source) + 1)
            low, high = x - width[code] / 2, x + width[code] / 2
            if kind == "positive":
                low = np.maximum(low, 0.0)
            x = low + (high - low) * (turns - np.floor(turns))
        spread_columns.append(x)
        steps.append(0.0 if width is None else float(np.average(width, weights=seen[k])))
    return Points(spread_columns, (totals / copies)[source], source, steps)
