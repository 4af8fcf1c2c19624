"""What nine evenly spaced samples say about a level, along a stretch of a ray."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecore.exceedance import _table
from ecore.exceedance._table import (
    BEND,
    HIDDEN,
    HIGH,
    INNER,
    LOW,
    OUTER,
    RAY,
    ROUGH,
    SAMPLES,
    START,
    STEP,
)
from ecore.geometry.sphere import outside_ball
from ecore.types import Array

#: The places, in steps, of the samples that halving adds.
MIDDLES = np.arange(0.5, SAMPLES - 1)[:, None]
#: The weights of Boole's rule over a cell, in steps.
BOOLE = np.array([7, 32, 12, 32, 14, 32, 12, 32, 7])[:, None] * (2 / 45)
_SIXTH = np.diff(np.eye(SAMPLES), 6, axis=0)


class Caution(NamedTuple):
    """How readily unexplained roughness is taken for the skirts of a peak between samples."""

    #: Peaks of about this full width, in standard deviations, are still found on a slope.
    width: float
    #: The least height that is suspected, as a multiple of the roughness.
    factor: float


#: For functions that may have corners and jumps, and for those that may resonate too.
CORNERS, RESONANCES = Caution(width=1.0, factor=1.0), Caution(width=1e-3, factor=4.0)
#: The same beyond two dimensions, where there are too many rays to halve all their cells.
BROAD_RESONANCES = Caution(width=1e-2, factor=4.0)

#: (table, cells in use, weight of each ray, dimensions, level) -> (probability, its doubt,
#: probability along each ray, weighted doubt of each cell). `measure` is one.
Gauge = Callable[[Array, int, Array, int, float], tuple[float, float, Array, Array]]


def boole_error(samples: Array) -> Array:
    """In steps: thirty times the error where the integrand is smooth, but a bound at a jump too."""
    return 0.7 * np.abs(np.einsum("ij,jk->ik", _SIXTH, samples)).max(axis=0)


def measure(
    table: Array, count: int, weights: Array, n_dim: int, level: float
) -> tuple[float, float, Array, Array]:
    """The `Gauge` that needs no compilation. `ecore.response.kernels.measure` is its fast twin."""
    table = table[:, :count]
    rays = table[RAY].astype(np.intp)
    whole = table[INNER] - table[OUTER]
    mass = whole * (table[LOW] > level)
    doubt = np.zeros(count)

    margin = np.maximum(table[HIDDEN], table[BEND])
    near = np.flatnonzero((table[LOW] - margin <= level) & (level <= table[HIGH] + margin))
    cells = table[:, near]
    above = cells[:SAMPLES] > level
    interval, owner = np.nonzero(above[1:] != above[:-1])
    radius, slack = _crossings(cells[:, owner], interval, level)
    beyond = outside_ball(radius, n_dim)
    signed = np.where(above[interval, owner], -beyond, beyond)
    ends = cells[INNER] * above[0] - cells[OUTER] * above[-1]
    mass[near] = ends + np.bincount(owner, signed, len(near))
    shift = np.bincount(owner, beyond - outside_ball(radius + slack, n_dim), len(near))
    doubt[near] = np.where(_table.suspect(cells, level), whole[near], np.abs(shift))

    doubt *= weights[rays]
    masses = np.bincount(rays, mass, len(weights)).astype(np.float64)
    return float((masses * weights).sum()), float(doubt.sum()), masses, doubt


def _crossings(cells: Array, interval: NDArray[np.intp], level: float) -> tuple[Array, Array]:
    """The radius at which each cell crosses the level in the given interval, and its error."""
    newton = cells[:SAMPLES] - level
    columns = np.arange(len(interval))
    left = newton[interval, columns]
    rise = newton[interval + 1, columns] - left
    for order in range(1, SAMPLES):
        newton[order:] = (newton[order:] - newton[order - 1 : -1]) / order

    linear = at = interval - left / rise
    smooth = cells[ROUGH] < np.abs(rise)
    rise = np.where(smooth, rise, 1.0)
    for _ in range(6):
        value = newton[-1]
        for order in range(SAMPLES - 2, -1, -1):
            value = newton[order] + (at - order) * value
        at = np.minimum(np.maximum(at - value / rise, interval), interval + 1)
    slack = np.where(smooth, np.minimum((cells[ROUGH] + np.abs(value)) / np.abs(rise), 1.0), 1.0)
    return cells[START] + cells[STEP] * np.where(smooth, at, linear), cells[STEP] * slack
