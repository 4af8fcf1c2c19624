"""A density within bounds: where it lies, its integrals, and what the bounds cut off."""

import numpy as np

from ecore.maps.rosenblatt import Integrals, integrate
from ecore.maps.support import DensityGrid
from ecore.types import Array, PointMap

#: A total may miss 1 by this much through the error of two-variable integrals alone.
_NOISE = 1e-9
#: A bound with more than this beyond it is no cut through a tail, but the edge of the support.
_LARGEST_TAIL = 0.03


class NoDensityError(ValueError):
    """The density is positive nowhere or, at `point`, is no non-negative number."""

    def __init__(self, point: Array | None) -> None:
        super().__init__(point)
        self.point = point


def integrate_density(logs: PointMap, logpdf: PointMap, bounds: Array) -> tuple[Integrals, Array]:
    """The integrals, and the (d, 2) probabilities that the bounds seem to cut off.

    `logs` is the log of the user's function, and `logpdf` the same with -inf for NaN and outside
    the bounds. A quick search for the probability stands if the total shows that it missed nothing.
    """
    order, grid = range(len(bounds)), DensityGrid(logs, bounds, quick=True)
    first = None
    if grid.quick:
        if grid.found and grid.fault is None and grid.is_plain:
            first = Integrals(logpdf, grid.axes(False), order)
            cut = _cut_off(grid, logs, first)
            if abs(first.first.log_total) < _NOISE + 2 * cut.sum():
                return first, cut
        grid = DensityGrid(logs, bounds)
    if not grid.found or grid.fault is not None:
        raise NoDensityError(grid.fault)
    integrals = integrate(logpdf, grid.axes, order, first if grid.is_plain else None)
    return integrals, _cut_off(grid, logs, integrals)


def _cut_off(grid: DensityGrid, logs: PointMap, integrals: Integrals) -> Array:
    """The tails beyond the bounds, but for those that a total of 1 shows not to be there."""
    tails, missing = grid.beyond(logs), abs(integrals.first.log_total)
    noise = _NOISE if len(tails) < 3 else integrals.effort.tolerance / 10
    # An extrapolated tail is good to a factor of about two.
    return np.where(tails < min(4 * missing + noise, _LARGEST_TAIL), tails, 0.0)
