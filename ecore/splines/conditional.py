"""Fits one variable's spline, given its parents."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecore.splines.basis import Knots, along
from ecore.splines.moments import fit_moments
from ecore.splines.shape import Bins, exponential_growth, fit_shape
from ecore.splines.spline import Kind, Spline
from ecore.types import Array, Indices

T = {"step": 0.5, "step0": 0.4, "cells": 12, "coarse": 6, "shift": 0.7, "reach": 7.0}


@dataclass(frozen=True)
class Variable:
    """What is known of a variable beforehand."""

    kind: Kind
    #: The ends of a periodic variable's turn.
    turn: tuple[float, float] = (0.0, 360.0)
    #: For each earlier variable, the least and the most growth of this one beyond its data.
    growth: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Column:
    variable: Variable
    values: Array
    #: The usual rounding step, or 0.
    step: float


class _Parent:
    """A parent's coordinate and knots."""

    def __init__(self, column: Column, weights: Array, n_cells: int) -> None:
        x, kind = column.values, column.variable.kind
        self.shift = 0.0
        if kind == "positive":
            # The shift keeps the knots from crowding among the calms, and away from the storms.
            self.shift = T["shift"] * float(np.average(x, weights=weights))
            x = np.log(x + self.shift)
        periodic = kind == "periodic"
        low, high = column.variable.turn if periodic else (float(x.min()), float(x.max()))
        self.coordinate, self.knots = x, Knots(low, high, n_cells, periodic)

    @property
    def span(self) -> tuple[float, float]:
        margin = 0 if self.knots.periodic else 2 * self.knots.step
        return self.knots.low - margin, self.knots.high + margin

    @property
    def padding(self) -> Array:
        """Takes coefficients to those on `span`: they wrap, or level off smoothly at both ends."""
        size = self.knots.size
        if self.knots.periodic:
            return np.eye(size)[np.arange(size + 3) % size]
        return np.eye(size)[np.clip(np.arange(-2, size + 2), 0, size - 1)]


def _bin(grids: Sequence[Knots], coordinates: Sequence[Array], n: int) -> Indices:
    index = np.zeros(n, np.intp)
    for grid, x in zip(grids, coordinates, strict=True):
        index = index * grid.n_cells + grid.cells(x)
    return index


def _tally(grids: Sequence[Knots], index: Indices, weights: Array) -> Array:
    shape = [grid.n_cells for grid in grids]
    return np.bincount(index, weights, int(np.prod(shape))).reshape(shape)


def _standardise(
    y: Array, parents: Sequence[_Parent], weights: Array
) -> tuple[Array, Array, Array]:
    """The coefficients of the location and the scale, and the standardised values."""
    centre = np.average(y, weights=weights)
    y = y - centre
    spread = np.sqrt(np.average(y * y, weights=weights))
    y /= spread
    if not parents:
        return np.array(centre), np.array(spread), y
    grids = [p.knots.divided(512 if len(parents) == 1 else 128) for p in parents]
    bases = [p.knots.basis(grid.centres) for p, grid in zip(parents, grids, strict=True)]
    index = _bin(grids, [p.coordinate for p in parents], len(y))
    sums = [_tally(grids, index, terms) for terms in (weights, weights * y, weights * y * y)]
    mean, deviation = fit_moments([p.knots for p in parents], bases, *sums)
    y -= along(bases, mean).ravel()[index]
    y /= along(bases, deviation).ravel()[index]
    return centre + spread * mean, spread * deviation, y


def _shape(
    w: Array, knots: Knots, parents: Sequence[_Parent], weights: Array, stretch: Array
) -> Array:
    """The coefficients of the rising spline, which has fewer knots in the parents."""
    coarse = [
        p.knots.divided(T["coarse"] if len(parents) == 1 else 6 if p.knots.periodic else 3)
        for p in parents
    ]
    refine = [few.basis(p.knots.sites) for p, few in zip(parents, coarse, strict=True)]
    grids = [p.knots.divided(48 if len(parents) == 1 else 20) for p in parents]
    bases = [
        p.knots.basis(grid.centres) @ matrix
        for p, grid, matrix in zip(parents, grids, refine, strict=True)
    ]
    grids.append(knots.divided(knots.n_cells * (4 if parents else 16)))
    counts = _tally(grids, _bin(grids, [*(p.coordinate for p in parents), w], len(w)), weights)
    at_rows = [p.knots.basis(few.sites) for p, few in zip(parents, coarse, strict=True)]
    bins = Bins(counts, knots, grids[-1].centres, coarse, bases)
    return along(refine, fit_shape(bins, along(at_rows, stretch)))


def _with_tails(coefficients: Array, knots: Knots, stretch: Array) -> tuple[Array, Knots]:
    """More cells, so that the upper tail is exponential and both ends go over into lines."""
    columns = list(np.moveaxis(coefficients, -1, 0))
    columns.insert(0, 2 * columns[0] - columns[1])
    while columns[-2].min() < 8.5 and len(columns) < 2 * knots.size:
        step = columns[-1] - columns[-2]
        columns.append(columns[-1] + step * np.exp(exponential_growth(columns[-1], step, stretch)))
    columns.append(2 * columns[-1] - columns[-2])
    low, n_cells = knots.low - knots.step, len(columns) - 3
    return np.stack(columns, axis=-1), Knots(low, low + n_cells * knots.step, n_cells)


def _with_growth(
    location: Array, parents: Sequence[_Parent], limits: Sequence[tuple[float, float]]
) -> tuple[Array, Array]:
    """The padded location, which goes on rising as in the top third of each parent's range."""
    growth = np.zeros(len(parents))
    padded = along([p.padding for p in parents], location)
    for k, parent in enumerate(parents):
        if not parent.knots.periodic:
            back = parent.knots.n_cells // 3
            rise = (location.take(-2, k) - location.take(-2 - back, k)).mean()
            growth[k] = np.clip(rise / (back * parent.knots.step), *limits[k])
            np.moveaxis(padded, k, -1)[..., -2:] += growth[k] * parent.knots.step * np.array([1, 2])
    return padded, growth


def fit_conditional(own: Column, given: Sequence[Column], weights: Array) -> Spline:
    """The spline of a variable. `weights` count each point in independent observations."""
    variable, x = own.variable, own.values
    parents = [_Parent(column, weights, T["cells"] if len(given) == 1 else 9) for column in given]
    rows = [p.knots.size for p in parents]
    padding = [p.padding for p in parents]
    calm = 0.0
    if variable.kind == "periodic":
        low, high = variable.turn
        n_cells = int(np.clip((high - low) / max(1.5 * own.step, 1e-9), 6, 24 if given else 36))
        knots = Knots(low, high, n_cells, periodic=True)
        coefficients = _shape(x, knots, parents, weights, np.zeros(rows))
        location, growth = along(padding, np.zeros(rows)), np.zeros(len(parents))
        scale = np.ones(rows)
    else:
        if positive := variable.kind == "positive":
            calm = own.step / 4 or float(x.min(where=x > 0, initial=np.inf)) / 2
            x = np.log(np.where(x > 0, x, calm))
        location, scale, w = _standardise(x, parents, weights)
        low, high = max(w.min(), -T["reach"]) - 0.1, min(w.max(), T["reach"] + 3) + 0.1
        knots = Knots(
            low, high, max(int(np.ceil((high - low) / T["step" if given else "step0"])), 4)
        )
        stretch = positive * knots.step * scale
        coefficients = _shape(w, knots, parents, weights, stretch)
        coefficients, knots = _with_tails(coefficients, knots, stretch)
        location, growth = _with_growth(location, parents, variable.growth)
    return Spline(
        kinds=tuple(column.variable.kind for column in (own, *given)),
        spans=np.array([(knots.low, knots.high), *(p.span for p in parents)]),
        coefficients=along(padding, coefficients),
        location=np.asarray(location),
        scale=np.asarray(along(padding, scale)),
        shifts=np.array([p.shift for p in parents]),
        growth=growth,
        calm=calm,
    )
