"""Proved bounds on a spline's quantiles over boxes of the score and the parents.

At any parents, the spline is a weighted mean of a few neighbouring rows, so its inverse lies
between theirs. Halving the cells of the parents brings the rows closer to the spline.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ecore.maps.interval import Interval, ends
from ecore.simd import ndtr
from ecore.splines._hull import largest
from ecore.splines.basis import Knots, along
from ecore.splines.spline import Spline
from ecore.types import Array

# Places in a cell at which the rows are tabulated: a bound is then loose by 0.06 deviations.
_PER_CELL = 8
# Halvings of the parents' cells, by their number: for the shape, whose rows are long, and for the
# location and the scale, which hold most of the trend. More would hardly tighten the bounds.
_HALVINGS = {0: (0, 0), 1: (3, 5), 2: (2, 5)}
# Covers the rounding of the kernel, and what its Newton iteration leaves.
_SLACK = 1e-9


def _halving(size: int, times: int) -> Array:
    """Takes coefficients to those of the same spline on cells that are halved so many times."""
    rows = np.eye(size)
    for _ in range(times):
        finer = np.empty((2 * len(rows) - 3, size))
        finer[::2] = (rows[:-1] + rows[1:]) / 2
        finer[1::2] = (rows[:-2] + 6 * rows[1:-1] + rows[2:]) / 8
        rows = finer
    return rows


class Hull:
    """The tables behind `enclose`."""

    def __init__(self, spline: Spline) -> None:
        self.spline = spline
        *sizes, size = spline.coefficients.shape
        halvings, finer = ([_halving(n, times) for n in sizes] for times in _HALVINGS[len(sizes)])
        self.cells = [[len(matrix) - 3 for matrix in axes] for axes in (halvings, finer)]
        shape, finer_shape = ((*map(len, axes), 1, 1)[:2] for axes in (halvings, finer))

        knots = Knots(spline.spans[0, 0], spline.spans[0, 1], size - 3)
        inner = np.linspace(knots.low, knots.high, _PER_CELL * knots.n_cells + 1)
        beyond = knots.step * (1.2 ** np.arange(1, 25) - 1)
        grid = np.concatenate([knots.low - beyond[::-1], inner, knots.high + beyond])
        near = np.clip(grid, knots.low, knots.high)
        basis = knots.basis(near) + (grid - near)[:, None] * knots.basis(near, slope=True)
        values = (along(halvings, spline.coefficients) @ basis.T).reshape(*shape, -1)
        location, scale = (
            along(finer, x).reshape(finer_shape) for x in (spline.location, spline.scale)
        )
        # The lower bound is the upper one of the mirror image.
        self.sides = [
            [np.ascontiguousarray(x) for x in side]
            for side in (
                (-values[..., ::-1], np.append(-grid[::-1], np.inf), -location, scale),
                (values, np.append(grid, np.inf), location, scale),
            )
        ]

    def _coordinate(self, k: int, x: Array) -> Array:
        """The ends of parent k's intervals, as the kernel places them."""
        kind, (low, high) = self.spline.kinds[k + 1], self.spline.spans[k + 1]
        if kind == "positive":
            return np.log(np.maximum(x, 0) + self.spline.shifts[k])
        if kind == "periodic":
            x = x - (high - low) * np.floor((x[0] - low) / (high - low))
            return np.where(x[1] >= high, [[low], [high]], x)
        return x

    def enclose(self, u: Interval, parents: Sequence[Any]) -> Interval:
        """Bounds on the values with scores in `u`; NaN where a parent is unknown."""
        spline, scores = self.spline, np.array(ends(u))
        blocks = np.tile(np.array([0, 1], np.intp), (2, scores.shape[1], 2, 1))
        y = np.zeros_like(scores)
        for k, parent in enumerate(parents):
            s = self._coordinate(k, np.array(np.broadcast_arrays(*ends(parent), u.low)[:2]))
            low, high = spline.spans[k + 1]
            y += np.sort(spline.growth[k] * np.maximum(s - high, 0), axis=0)
            y[:, np.isnan(s).any(axis=0)] = np.nan
            within = np.nan_to_num(np.clip(s, low, high))
            for block, cells in zip(blocks, self.cells, strict=True):
                block[:, k] = Knots(low, high, cells[k]).cells(within).T + np.array([0, 4])
        levels = ndtr(scores) if spline.kinds[0] == "periodic" else scores
        for end, sign in enumerate((-1, 1)):
            values, grid, location, scale = self.sides[end]
            bound = largest(values, grid, location, scale, blocks, sign * levels[end] + _SLACK)
            y[end] += sign * (bound + _SLACK * (1 + np.abs(bound)))
        if spline.kinds[0] == "periodic":
            y = np.clip(y, *spline.spans[0])
        return Interval(*(np.exp(y) if spline.kinds[0] == "positive" else y))
