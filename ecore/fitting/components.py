"""The principal components of two variables, after Eckert-Gallup et al. (2016)."""

import math
from dataclasses import dataclass

import numpy as np

from ecore.fitting import curves, likelihood
from ecore.fitting.sample import EstimationError, Parameters, Sample
from ecore.types import Array

# MHKiT's size of a group.
_GROUP_ROWS = 250
# Rounded or tabulated rows repeat, and a group of a few different points shows too little spread.
_GROUP_POINTS = 15
# A parabola with one group to spare.
_FEWEST_GROUPS = 4
# The margins, as a part of the way from each axis to the median: below nearly all of the data.
_MARGIN = 0.1
# The size and the step of a Fibonacci lattice, which covers a class evenly in any direction.
_LATTICE = 55, 34
# More cells than these are no scatter table, and fill the groups well enough as they are.
_MOST_CELLS = 10_000


@dataclass(frozen=True)
class Components:
    """c1 = a x1 + b x2 is inverse Gaussian, and c2 = b x1 - a x2 is normal given c1."""

    axis: tuple[float, float]
    #: The mean and the shape of c1.
    first: Parameters
    #: The mean and the standard deviation of c2, as polynomials in c1 with the constant first.
    mean: Array
    std: Array
    #: As `ComponentMaps` takes them; None where a variable was seen to be negative.
    margins: tuple[float, float] | None


def _groups(c1: Array, c2: Array, counts: Array) -> Array:
    """Rows of the mean of c1, the mean and standard deviation of c2, and a weight, in groups by c1.

    A group that repeated rows make larger than the others counts as so many groups.
    """
    order = np.argsort(c1)
    c1, c2, counts = c1[order], c2[order], counts[order]
    starts = np.flatnonzero(np.diff(c1, prepend=-np.inf))
    if len(starts) < _FEWEST_GROUPS * _GROUP_POINTS:
        raise EstimationError(
            f"it needs {_FEWEST_GROUPS * _GROUP_POINTS} different observations, got {len(starts)}"
        )
    before = (np.cumsum(counts) - counts)[starts]
    size = min(_GROUP_ROWS, counts.sum() // _FEWEST_GROUPS)
    edges, edge = [], 0
    while edge < len(starts) - 1:  # one last point has no spread, and joins the group before
        edges.append(starts[edge])
        edge = max(int(before.searchsorted(before[edge] + size)), edge + _GROUP_POINTS)
    if len(edges) < _FEWEST_GROUPS - 1:
        raise EstimationError("a few of the observations hold nearly all of the weight")

    def means(values: Array) -> Array:
        return np.add.reduceat(values * counts, edges) / np.add.reduceat(counts, edges)

    centres = means(c2)
    deviations = c2 - np.repeat(centres, np.diff(edges, append=len(c2)))
    weights = np.maximum(np.add.reduceat(counts, edges) / size, 1.0)
    return np.array([means(c1), centres, np.sqrt(means(deviations**2)), weights])


def _spread(x1: Array, x2: Array, counts: Array | None) -> tuple[Array, Array, Array]:
    """The rows with their counts, spread evenly over their classes where those are coarse.

    A narrow group in c1 would otherwise meet only a few of the grid's points.
    """
    counts = np.ones(len(x1)) if counts is None else counts
    widths = [(Sample(x, counts).classes() or (None, 0.0))[1] for x in (x1, x2)]
    if not any(widths) or len(np.unique(x1)) * len(np.unique(x2)) > _MOST_CELLS:
        return x1, x2, counts
    cells, cell = np.unique(x1 + 1j * x2, return_inverse=True)
    n, step = _LATTICE
    offsets = (np.outer([1, step], np.arange(n)) % n + 0.5) / n - 0.5
    y1, y2 = (
        np.add.outer(x, width * offset).ravel()
        for x, width, offset in zip((cells.real, cells.imag), widths, offsets, strict=True)
    )
    return y1, y2, np.repeat(np.bincount(cell, counts) / n, n)


def principal_components(x1: Array, x2: Array, counts: Array | None) -> Components:
    """Fit the model to rows that are each seen `counts` times, or once."""
    rows = Sample(x1, counts)
    d1, d2 = x1 - rows.mean(x1), x2 - rows.mean(x2)
    angle = math.atan2(2 * rows.mean(d1 * d2), rows.mean(d1 * d1 - d2 * d2)) / 2
    a, b = abs(math.cos(angle)), abs(math.sin(angle))
    if min(a, b) < 1e-9:
        raise EstimationError("the first principal axis is one of the variables alone")
    c1 = a * x1 + b * x2
    if c1.min() <= 0:
        raise EstimationError(f"the first component must be above zero, got {c1.min():g}")
    y1, y2, shares = _spread(x1, x2, counts)
    at, means, stds, weights = _groups(a * y1 + b * y2, b * y1 - a * y2, shares)
    if stds.max() < 1e-9 * at.max():
        raise EstimationError("the observations lie on a line")
    free = (-math.inf, math.inf)
    share = rows.of(a * x1 / c1).median()
    positive = min(x1.min(), x2.min()) >= 0 and 0 < share < 1
    return Components(
        (a, b),
        likelihood.inverse_gaussian(rows.of(c1), (None, None)),
        curves.linear(curves.Points(at, means, weights), [free, free]),
        curves.positive_parabola(curves.Points(at, stds, weights)),
        (_MARGIN * share, _MARGIN * (1 - share)) if positive else None,
    )
