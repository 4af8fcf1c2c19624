"""What nine evenly spaced samples say about a function along a stretch of a ray.

A cell is a column of a table. Its first nine rows are the samples; the others are named below.
Nothing in the table depends on the level, so that one table serves many levels.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecore.sphere import outside_ball
from ecore.types import Array

SAMPLES = 9
(
    RAY,  # the ray's index
    START,  # the radius of the first sample
    STEP,  # the distance between samples
    INNER,  # the probability beyond the first sample, if every ray were this one
    OUTER,  # the same beyond the last sample; zero in a ray's last cell, which runs to infinity
    LOW,  # the least sample
    HIGH,  # the greatest sample
    ROUGH,  # the largest sixth difference: a bound on the error of interpolation
    BEND,  # how far the function may turn beyond its samples; zero where it is plainly monotone
    HIDDEN,  # the height of a narrow peak whose skirts would explain ROUGH
    ROWS,
) = range(SAMPLES, SAMPLES + 11)

#: The narrowest peak that is followed when nothing else varies beside it.
_LONE_PEAK = 2e-7


class Caution(NamedTuple):
    """How readily unexplained roughness is taken for the skirts of a peak between samples."""

    #: Peaks of about this full width, in standard deviations, are still found on a slope.
    width: float
    #: The least height that is suspected, as a multiple of the roughness.
    factor: float


#: For functions that may have corners and jumps, and for those that may resonate too.
CORNERS, RESONANCES = Caution(width=1.0, factor=1.0), Caution(width=1e-3, factor=4.0)

#: (table, cells in use, weight of each ray, dimensions, level) -> (probability, its doubt,
#: probability along each ray, weighted doubt of each cell). `measure` is one.
Gauge = Callable[[Array, int, Array, int, float], tuple[float, float, Array, Array]]


def describe(table: Array, caution: Caution) -> None:
    """Fill the rows from LOW on, given the samples and STEP."""
    samples = table[:SAMPLES]
    low, high = samples.min(axis=0, out=table[LOW]), samples.max(axis=0, out=table[HIGH])
    first = samples[1:] - samples[:-1]
    sixth = second = first[1:] - first[:-1]
    for _ in range(4):
        sixth = sixth[1:] - sixth[:-1]
    rough = np.abs(sixth).max(axis=0, out=table[ROUGH])
    bend = np.abs(second).max(axis=0)
    table[BEND] = bend * (np.abs(first).min(axis=0) < bend)

    # A resonance of half-width w between samples h apart shows (2w / h)^2 of its height. So the
    # suspected height falls fast as a smooth cell is halved, but not while a peak is closed in on.
    width = np.full(len(rough), caution.width)
    spread = high - low
    # Only a cell that is about as rough as it is tall can hold a lone peak.
    odd = np.flatnonzero(rough > 0.1 * spread + 1e-12 * np.abs(high))
    if len(odd):
        heights = (samples[:, odd] - low[odd]) / np.maximum(spread[odd], 1e-300)
        lone = ((heights > 0.2).sum(axis=0) <= 2) | ((heights < 0.8).sum(axis=0) <= 2)
        width[odd[lone]] = _LONE_PEAK
    table[HIDDEN] = rough * np.maximum((table[STEP] / width) ** 2, caution.factor)


def suspect(table: Array, level: float) -> Array:
    """Whether each cell may cross the level more often than its samples show."""
    nearest = np.abs(table[:SAMPLES] - level).min(axis=0)
    gap = np.maximum(nearest, (table[HIGH] - table[LOW]) / 8)
    return (table[HIDDEN] > gap) | (table[BEND] > nearest)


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
    doubt[near] = np.where(suspect(cells, level), whole[near], np.abs(shift))

    doubt *= weights[rays]
    masses = np.bincount(rays, mass, len(weights))
    return float((masses * weights).sum()), float(doubt.sum()), masses, doubt


def _crossings(cells: Array, interval: Array, level: float) -> tuple[Array, Array]:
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
