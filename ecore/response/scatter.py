"""The long-term integral of a response that is random within each sea state.

Along a ray the integrand is not 0 or 1, but the short-term probability above the level.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ecore.exceedance import _table, cells
from ecore.exceedance._table import SAMPLES
from ecore.exceedance.cubature import Cubature
from ecore.exceedance.field import Field
from ecore.exceedance.integral import WITHIN, Integral, Settings
from ecore.exceedance.rays import MAX_CELLS, Rays
from ecore.response import _scatter
from ecore.simd._vector import all_finite
from ecore.types import Array, Indices

#: Given sea states, a function from a level to its short-term standard normal value in each.
Scatter: TypeAlias = Callable[[Array], Callable[[float], Array]]

#: The cells that are left out hold at most this share of the probability beyond the rays' ends.
_NEGLECTED = 0.2
#: More batches than this cost more in calls than putting them together does.
_MOST_BATCHES = 4
#: The secant method needs about four steps where the distribution is smooth.
_SECANT_STEPS = 8


class _Batch(NamedTuple):
    """Some cells, with all that does not depend on the level."""

    cells: Indices
    #: From a level to the short-term normal value at each sample, cell by cell.
    normal_values: Callable[[float], Array]
    densities: Array


class _ScatterRays(Rays):
    """The table holds the median response, which shows where its resonances are.

    A cell that holds next to nothing at one level holds less at higher ones, and is not measured
    there again: what it held counts as error.
    """

    def __init__(self, field: Field, scatter: Scatter, reach: float, step: float) -> None:
        self._scatter = scatter
        super().__init__(field, cells.measure, cells.RESONANCES, reach, step)

    def _clear(self) -> None:
        super()._clear()
        #: Every cell is in one of these. A cell that was halved is in a later one too, which holds.
        self._batches: tuple[_Batch, ...] = ()
        #: The lowest level so far, and what its first batches then held, cell by cell.
        self._floor, self._n_bounded, self._bounds = math.inf, 0, np.empty(0)
        #: The cells of those batches that matter above that level.
        self._relevant: _Batch | None = None

    def extend(self, directions: Array) -> None:
        self._pending: list[tuple[Indices, Callable[[float], Array]]] = []
        super().extend(directions)
        self._batches += tuple(self._batch(*new) for new in self._pending)

    def _first_samples(self, directions: Array, cell: int) -> Array:
        n = directions.shape[1]
        u = _table.scan_points(self.radii, directions)
        x = self.field.locate(u)
        medians, at_points = self.field.at(u, x), self._normal_values(x)
        places = _places(self.cells_per_ray, n)
        new = np.arange(cell, cell + self.cells_per_ray * n, dtype=np.intp)
        self._pending.append((new, lambda level: at_points(level).take(places)))
        return medians.reshape(-1, n)

    def _divide(self, chosen: Indices, errors: Array, target: float, only: float | None) -> None:
        """New cells are sampled afresh, for their median and their scatter at once."""
        # Halving gains 64 at best. Where that cannot do, a round is saved by halving again.
        again = errors[chosen] > 16 * target / len(chosen)
        new = self._split(chosen)
        if again.any() and self._count + 2 * len(chosen) <= MAX_CELLS:
            new = np.concatenate([new, self._split(np.concatenate([chosen[again], new[again]]))])
        new = np.concatenate([chosen, new])
        u = _table.cell_points(self._table, new, self.directions, 0, SAMPLES)
        x = self.field.locate(u)
        _table.fill(self._table, new, self.field.at(u, x), 0, *self.sensitivity)
        self._batches += (self._batch(new, self._normal_values(x)),)

    def _split(self, chosen: Indices) -> Indices:
        """Halve cells without sampling them, and return the second halves."""
        first, neither = self._grow(len(chosen)), np.zeros((len(chosen), 2), np.uint8)
        _table.halve(self._table, chosen, neither, first, np.empty(0), self.field.n_dim, 1.0, 1.0)
        return np.arange(first, self._count, dtype=np.intp)

    def _measure_cells(self, chosen: Indices, level: float, masses: Array, errors: Array) -> None:
        batches = self._batches
        if len(chosen) < self._count:
            # The cells that changed since this level was last measured are the latest batches'.
            first, covered = len(batches), np.zeros(self._count, np.bool_)
            while not covered[chosen].all():
                first -= 1
                covered[batches[first].cells] = True
            batches = batches[first:]
        elif level > self._floor:
            if self._relevant is None or len(batches) > self._n_bounded + _MOST_BATCHES:
                self._gather()
            masses[: len(self._bounds)], errors[: len(self._bounds)] = 0.0, self._bounds
            batches = (self._relevant, *batches[self._n_bounded :]) if self._relevant else ()
        for its_cells, normal_values, densities in batches:
            u, (width, factor) = normal_values(level), self.sensitivity
            _scatter.measure(
                self._table, its_cells, level, u, densities, width, factor, masses, errors
            )
        if len(chosen) == self._count and level <= self._floor:
            self._floor, self._n_bounded, self._relevant = level, len(batches), None
            self._bounds = masses[: self._count] + errors[: self._count]

    def _gather(self) -> None:
        """Put the cells that matter above the lowest level in one batch."""
        bounds = np.concatenate([self._bounds, np.empty(self._count - len(self._bounds))])
        for batch in self._batches[self._n_bounded :]:
            bounds[batch.cells] = np.inf
        self._bounds, self._n_bounded = bounds, len(self._batches)
        least = _NEGLECTED * self.tails[-1] / self.cells_per_ray
        self._relevant = self._prepare(np.flatnonzero(bounds > least))

    def _prepare(self, chosen: Indices) -> _Batch:
        u = _table.cell_points(self._table, chosen, self.directions, 0, SAMPLES)
        return self._batch(chosen, self._normal_values(self.field.locate(u)))

    def _batch(self, chosen: Indices, normal_values: Callable[[float], Array]) -> _Batch:
        return _Batch(
            chosen, normal_values, _scatter.densities(self._table, chosen, self.field.n_dim)
        )

    def _normal_values(self, x: Array) -> Callable[[float], Array]:
        """Where the model is undefined the response counts as below every level."""
        if len(x) and all_finite(x):
            known = self._scatter(x)
            return lambda level: np.ascontiguousarray(known(level), np.float64)
        defined = np.isfinite(x).all(axis=1)
        some = self._scatter(x[defined]) if defined.any() else lambda level: np.empty(0)

        def at(level: float) -> Array:
            u = np.full(len(x), np.inf)
            u[defined] = some(level)
            return u

        return at


@functools.lru_cache(maxsize=8)
def _places(n_shells: int, n_rays: int) -> Indices:
    """Where each sample of each cell lies in a flat (radius, ray) scan."""
    starts = np.arange(n_shells)[:, None] * ((SAMPLES - 1) * n_rays) + np.arange(n_rays)
    return (starts[..., None] + np.arange(SAMPLES) * n_rays).astype(np.intp).ravel()


class ScatterIntegral(Integral):
    """The distribution of a random response in one or two dimensions; `field` is its median."""

    #: Each level costs a pass over all the sea states, too much for narrowing an error that is met.
    _TIGHTEST = 1.0

    def __init__(self, field: Field, settings: Settings, scatter: Scatter) -> None:
        super().__init__(field, settings, cells.RESONANCES)
        self._scatter = scatter

    def _rays(self, reach: float, step: float) -> Rays:
        return _ScatterRays(self._field, self._scatter, reach, step)

    def _solve(
        self,
        cubature: Cubature,
        alpha: float,
        level: float,
        width: float,
        tolerance: Callable[[float], float],
    ) -> float:
        """Scatter makes the logarithm of the probability nearly linear, so try the secant method.

        It starts from the last two levels where there are any, which cost next to nothing.
        """

        def excess(at: float) -> float:
            return math.log(max(cubature.estimate(at).value / alpha, 1e-300))

        levels = cubature.rays.recent_levels[-2:]
        if len(levels) < 2:
            levels = [level, level + math.copysign(width, excess(level))]
        (old, new), refined = levels, False
        before = excess(old)
        for _ in range(_SECANT_STEPS):
            after = excess(new)
            slope = (after - before) / (new - old) if new != old else 0.0
            if not slope < 0 or abs(after) > 100:
                break
            if not refined and abs(after) < 1e-3:
                # The slope tells what error the probability may have. Refining now, and not after
                # the root is found, saves finding it twice.
                margin = -0.8 * WITHIN * tolerance(new) * slope * alpha
                cubature.refine_radii(new, cubature.estimate(new), min(margin, alpha / 2))
                after, refined = excess(new), True
            root = new - after / slope
            # The secant's error is about this, where the slope changes by itself over one e-fold.
            if abs(root - new) * max(abs(before), abs(after)) < tolerance(root) / 8:
                return level if abs(root - level) < tolerance(root) / 8 else root
            old, before, new = new, after, root
        return super()._solve(cubature, alpha, level, width, tolerance)
