"""Fits one variable's spline, given its parents."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecore.splines import steepness, tails
from ecore.splines.basis import Knots, along
from ecore.splines.moments import fit_moments
from ecore.splines.parents import Parent, with_growth
from ecore.splines.rounding import Column
from ecore.splines.shape import Bins, cumulative, fit_shape
from ecore.splines.shelter import sheltered
from ecore.splines.spline import Spline
from ecore.splines.variable import Variable
from ecore.types import Array, Indices

# Cells across the standardised values, for no, one and two parents. Two peaks make that range
# short, and so get the close knots that they need. Knots are never further apart than the step.
_CELLS, _WIDEST_STEP = (24, 22, 16), 0.7
# Standardised values beyond these count as if they lay there, so that a blunder costs few knots.
_REACH = (-7.0, 10.0)
# In cells. The logarithm of an interval from 0 is endless, but is smoothed as if it were this wide.
_WIDEST = 5.0
# Cells round a turn, likewise: 10 degrees, or 15 where parents multiply the unknowns.
_SECTORS = (36, 24, 24)


class _Parts(NamedTuple):
    """A variable's own knots, and the fields of its `Spline` that are fitted."""

    knots: Knots
    coefficients: Array
    location: Array
    scale: Array
    growth: Array
    calm: float


def _bin(grids: Sequence[Knots], coordinates: Sequence[Array]) -> Indices:
    index = grids[0].cells(coordinates[0])
    for grid, x in zip(grids[1:], coordinates[1:], strict=True):
        index *= grid.n_cells
        index += grid.cells(x)
    return index


def _tally(grids: Sequence[Knots], index: Indices, weights: Array) -> Array:
    shape = [grid.n_cells for grid in grids]
    return np.asarray(np.bincount(index, weights, int(np.prod(shape))), float).reshape(shape)


def _standardise(
    y: Array, parents: Sequence[Parent], weights: Array
) -> tuple[Array, Array, Array, Array]:
    """The coefficients of the location and the scale, the standardised values, and their scale."""
    centre = y @ weights / weights.sum()
    y = y - centre
    spread = np.sqrt((y * y) @ weights / weights.sum())
    y /= spread
    if not parents:
        return np.array(centre), np.array(spread), y, spread
    grids = [p.knots.divided(512 if len(parents) == 1 else 128) for p in parents]
    bases = [p.knots.basis(grid.centres) for p, grid in zip(parents, grids, strict=True)]
    index = _bin(grids, [p.coordinate for p in parents])
    weighted = weights * y
    sums = [_tally(grids, index, terms) for terms in (weights, weighted, weighted * y)]
    mean, deviation = fit_moments([p.knots for p in parents], bases, *sums)
    y -= along(bases, mean).ravel()[index]
    divisor = along(bases, deviation).ravel()[index]
    y /= divisor
    divisor *= spread
    return centre + spread * mean, spread * deviation, y, divisor


def _shape(
    w: Array,
    rounding: Array | None,
    knots: Knots,
    parents: Sequence[Parent],
    weights: Array,
    stretch: Array,
) -> Array:
    """The coefficients of the rising spline of w, from bins that are much finer than its knots."""
    grids = [p.knots.divided(48 if len(parents) == 1 else 24) for p in parents]
    bases = [p.knots.basis(g.centres) @ p.refinement for p, g in zip(parents, grids, strict=True)]
    grids.append(knots.divided(knots.n_cells * (6 if parents else 24)))
    index = _bin(grids, [*(p.coordinate for p in parents), w])
    counts = _tally(grids, index, weights)
    blur = np.zeros_like(counts)
    if rounding is not None:
        cells = np.minimum(rounding / knots.step, _WIDEST)
        blur = _tally(grids, index, weights * np.square(cells * cells))
    bins = Bins(counts, blur, knots, grids[-1].centres, [p.few for p in parents], bases)
    stretch = along([p.knots.basis(p.few.sites) for p in parents], stretch)
    return along([p.refinement for p in parents], fit_shape(bins, stretch))


def _of_periodic(
    variable: Variable, column: Column, parents: Sequence[Parent], weights: Array
) -> _Parts:
    angles = variable.wrap(column.values)
    padding, zeros = [p.padding for p in parents], np.zeros([p.knots.size for p in parents])
    knots = Knots(*variable.turn, _SECTORS[len(parents)], periodic=True)
    shares = along(padding, _shape(angles, column.widths, knots, parents, weights, zeros))
    coefficients = cumulative(sheltered(shares, angles, knots, parents, weights.sum()))
    location = along(padding, zeros)
    return _Parts(
        knots, coefficients, location, np.ones_like(location), np.zeros(len(parents)), 0.0
    )


def _of_linear(
    variable: Variable, column: Column, parents: Sequence[Parent], weights: Array
) -> _Parts:
    y, calm, rounding = column.values, 0.0, column.widths
    if positive := variable.kind == "positive":
        # The middle of what rounds to 0, or of what is too small to have been seen.
        ends = y if column.intervals is None else column.intervals[1]
        calm = float(ends.min(where=ends > 0, initial=np.inf)) / 2
        y = np.log(np.where(y > 0, y, calm))
    location, scale, w, divisor = _standardise(y, parents, weights)
    if rounding is not None:
        rounding /= divisor * np.maximum(column.values, calm) if positive else divisor
    low, high = np.clip([w.min() - 0.1, w.max() + 0.1], *_REACH)
    knots = Knots(low, high, max(_CELLS[len(parents)], int((high - low) / _WIDEST_STEP)))
    stretch = positive * knots.step * scale
    coefficients = _shape(w, rounding, knots, parents, weights, stretch)

    coefficients, knots = tails.extended(coefficients, knots, stretch)
    if variable.ceiling:
        sites = location[..., None] + scale[..., None] * knots.sites
        coefficients = tails.closed_above(coefficients, sites, y.max())
    location, growth = with_growth(location, parents, variable.growth)
    padding = [p.padding for p in parents]
    scale, coefficients = along(padding, scale), along(padding, coefficients)
    if variable.breaking:
        axis, limit = variable.breaking
        least = steepness.least_period(y, parents[axis], limit)
        least = least.reshape(-1, *[1] * (len(parents) - 1 - axis))
        location = steepness.lifted(location, scale, coefficients, knots.sites, least, axis)
        sites = location[..., None] + scale[..., None] * knots.sites
        coefficients = tails.closed_below(coefficients, sites, least[..., None])
    coefficients, knots = tails.straightened(coefficients, knots)
    return _Parts(knots, coefficients, location, scale, growth, calm)


def fit_conditional(
    variable: Variable, column: Column, parents: Sequence[Parent], weights: Array
) -> Spline:
    """The spline of a variable. `weights` count each point in independent observations."""
    fit = _of_periodic if variable.kind == "periodic" else _of_linear
    parts = fit(variable, column, parents, weights)._asdict()
    knots = parts.pop("knots")
    return Spline(
        kinds=(variable.kind, *(p.kind for p in parents)),
        spans=np.array([(knots.low, knots.high), *(p.span for p in parents)]),
        shifts=np.array([p.shift for p in parents]),
        least=variable.least,
        **parts,
    )
