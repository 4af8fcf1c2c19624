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
    """Rows of the mean of c1, and the mean and standard deviation of c2, in groups by c1."""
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
    return np.array([means(c1), centres, np.sqrt(means(deviations**2))])


def principal_components(x1: Array, x2: Array, counts: Array | None) -> Components:
    """Fit the model to rows that are each seen `counts` times, or once."""
    rows = Sample(x1, counts)
    d1, d2 = x1 - rows.mean(x1), x2 - rows.mean(x2)
    angle = math.atan2(2 * rows.mean(d1 * d2), rows.mean(d1 * d1 - d2 * d2)) / 2
    a, b = abs(math.cos(angle)), abs(math.sin(angle))
    if min(a, b) < 1e-9:
        raise EstimationError("the first principal axis is one of the variables alone")
    c1, c2 = a * x1 + b * x2, b * x1 - a * x2
    if c1.min() <= 0:
        raise EstimationError(f"the first component must be above zero, got {c1.min():g}")
    at, means, stds = _groups(c1, c2, np.ones(len(c1)) if counts is None else counts)
    if stds.max() < 1e-9 * at.max():
        raise EstimationError("the observations lie on a line")
    equal, free = np.ones(len(at)), (-math.inf, math.inf)
    share = rows.of(a * x1 / c1).median()
    positive = min(x1.min(), x2.min()) >= 0 and 0 < share < 1
    return Components(
        (a, b),
        likelihood.inverse_gaussian(rows.of(c1), (None, None)),
        curves.linear(curves.Points(at, means, equal), [free, free]),
        curves.positive_parabola(curves.Points(at, stds, equal)),
        (_MARGIN * share, _MARGIN * (1 - share)) if positive else None,
    )
