"""Groups observations into slices of their parent variables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecore.fitting import _kernels
from ecore.fitting.sample import Sample
from ecore.types import Array

# Up to this many slices, counting rows into all of them is quicker than sorting.
_DENSE_SPAN = 2**15
# Two slices for each coefficient of the longest usual curve.
_AMPLE = 8


@dataclass(frozen=True)
class Slices:
    """The m slices that hold enough observations, for k parents."""

    widths: tuple[float, ...]
    #: (m, k) values of the parents at which each slice's estimates stand.
    positions: Array
    #: (m,) observations in each.
    totals: Array
    rows: list[NDArray[np.intp]]

    @property
    def distinct(self) -> int:
        """The fewest different slices along any one parent."""
        cells = np.floor(self.positions / self.widths + 1e-9)
        return min(len(np.unique(column)) for column in cells.T)


def _cells(x: Array, width: float) -> Array:
    cells = x / width
    cells += 1e-9  # keeps 0.3 in the slice that starts at 3 * 0.1
    return np.floor(cells, out=cells)


def _labels(parents: Sequence[Array], widths: Sequence[float]) -> tuple[NDArray[np.intp], int]:
    """Small ascending integers, equal for rows in the same cell, and a bound on them."""
    labels, span = None, 1
    for x, width in zip(parents, widths, strict=True):
        cells = _cells(x, width)
        cells -= cells.min()
        own, count = _compact(cells, cells.max() + 1)
        labels, span = (
            (own, count) if labels is None else _compact(labels * count + own, span * count)
        )
    assert labels is not None
    return labels, span


def _compact(values: NDArray[Any], span: float) -> tuple[NDArray[np.intp], int]:
    """Whole numbers below `span` as they are or, if that is large, as their ranks."""
    if span <= _DENSE_SPAN:
        return values.astype(np.intp), int(span)
    distinct, ranks = np.unique(values, return_inverse=True)
    return ranks, len(distinct)


def cut(
    parents: Sequence[Array],
    counts: Array | None,
    widths: tuple[float, ...],
    min_points: float,
    *,
    centred: bool,
) -> Slices:
    """Slices [i w, (i + 1) w) for every whole i, standing at their centres or their means."""
    labels, span = _labels(parents, widths)
    order, sizes = _kernels.group(labels, span)
    totals = (sizes if counts is None else np.bincount(labels, counts, span)).astype(np.float64)
    kept, ends = np.flatnonzero(totals >= min_points), np.cumsum(sizes)
    rows = [order[ends[i] - sizes[i] : ends[i]] for i in kept]

    positions = np.empty((len(rows), len(parents)))
    for j, x in enumerate(parents):
        # A scatter table with bins wider than the slices has one value in each, off its centre.
        if centred and any(np.ptp(x[group]) > 0 for group in reversed(rows)):
            positions[:, j] = (_cells(x[order[ends[kept] - 1]], widths[j]) + 0.5) * widths[j]
        else:
            members = (Sample(x, counts).select(group) for group in rows)
            positions[:, j] = [sample.mean(sample.x) for sample in members]
    return Slices(widths, positions, totals[kept], rows)


def adapt(
    parents: Sequence[Array],
    counts: Array | None,
    widths: tuple[float, ...],
    min_points: float,
    *,
    centred: bool,
    wanted: int,
) -> Slices:
    """Slices of these widths or, if fewer than `wanted`, of the best multiple by a power of 2."""
    best = cut(parents, counts, widths, min_points, centred=centred)
    if best.distinct >= wanted:
        return best
    for factor in (0.5, 2.0):
        trial_widths = widths
        for _ in range(20):
            if best.distinct >= max(wanted, _AMPLE):
                return best
            trial_widths = tuple(width * factor for width in trial_widths)
            trial = cut(parents, counts, trial_widths, min_points, centred=centred)
            if trial.distinct > best.distinct:
                best = trial
            spans = [np.ptp(x) / width for x, width in zip(parents, trial_widths, strict=True)]
            if min(spans) > 256 if factor < 1 else max(spans) < 1:
                break
    return best


def round_width(parent: Sample, n_parents: int) -> float:
    """A width of 1, 2 or 5 times a power of ten, at most a third of the standard deviation.

    With several parents the rows are spread over a grid, so each is cut more coarsely.
    """
    most = parent.moments()[1] / 3 * n_parents
    decade = 10.0 ** math.floor(math.log10(most))
    return decade * max(step for step in (1, 2, 5) if step == 1 or step * decade <= most)
