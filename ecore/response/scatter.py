"""The long-term integral of a response that is random within each sea state.

Along a ray the integrand is not 0 or 1, but the short-term probability above the level.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ecore.exceedance import _table, cells
from ecore.exceedance._table import SAMPLES
from ecore.exceedance.cubature import Cubature
from ecore.exceedance.field import Field
from ecore.exceedance.integral import Integral, Settings
from ecore.exceedance.rays import Rays
from ecore.response import _scatter
from ecore.simd._vector import all_finite
from ecore.types import Array, Indices

#: Given sea states, a function from a level to its short-term standard normal value in each.
Scatter: TypeAlias = Callable[[Array], Callable[[float], Array]]
#: Sets the masses and errors of some cells at a level.
_Prepared: TypeAlias = Callable[[float, Array, Array], None]

#: The cells that are left out hold at most this share of the probability beyond the rays' ends.
_NEGLECTED = 0.2
#: The secant method needs about four steps where the distribution is smooth.
_SECANT_STEPS = 8


class _ScatterRays(Rays):
    """The table holds the median response, which shows where its resonances are.

    A cell that holds next to nothing at one level holds less at higher ones, and is not measured
    there again: what it held counts as error.
    """

    def __init__(self, field: Field, scatter: Scatter, reach: float, step: float) -> None:
        super().__init__(field, cells.measure, cells.RESONANCES, reach, step)
        self._scatter = scatter
        #: The lowest level so far, and the cells that were then prepared: when, and how.
        self._floor = math.inf
        self._prepared: tuple[int, Array, _Prepared] | None = None

    def _measure_cells(self, chosen: Indices, level: float, masses: Array, errors: Array) -> None:
        if len(chosen) < self._count:
            self._prepare(chosen)(level, masses, errors)
        elif level <= self._floor:
            self._prepare(chosen)(level, masses, errors)
            self._floor, self._prepared = level, None
            self._at_floor = len(self._changed), masses[chosen] + errors[chosen]
        else:
            if self._prepared is None or self._prepared[0] != len(self._changed):
                since, known = self._at_floor
                bounds = np.concatenate([known, np.empty(self._count - len(known))])
                for changed in self._changed[since:]:
                    bounds[changed] = np.inf
                matter = np.flatnonzero(bounds > _NEGLECTED * self.tails[-1] / self.cells_per_ray)
                self._prepared = len(self._changed), bounds, self._prepare(matter)
            masses[: self._count], errors[: self._count] = 0.0, self._prepared[1]
            self._prepared[2](level, masses, errors)

    def _prepare(self, chosen: Indices) -> _Prepared:
        """Work out all that does not depend on the level."""
        x = self.field.locate(_table.cell_points(self._table, chosen, self.directions, 0, SAMPLES))
        defined = None if all_finite(x) else np.isfinite(x).all(axis=1)
        states = x if defined is None else x[defined]
        normal_value = self._scatter(states) if len(states) else lambda level: np.empty(0)
        density = _scatter.densities(self._table, chosen, self.field.n_dim)

        def measure(level: float, masses: Array, errors: Array) -> None:
            u = np.ascontiguousarray(normal_value(level), np.float64)
            if defined is not None:
                u, known = np.full(len(x), np.inf), u
                u[defined] = known
            width, factor = self.sensitivity
            _scatter.measure(self._table, chosen, level, u, density, width, factor, masses, errors)

        return measure


class ScatterIntegral(Integral):
    """The distribution of a random response in one or two dimensions; `field` is its median."""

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
        (old, new), root = levels, level
        before = excess(old)
        for _ in range(_SECANT_STEPS):
            after = excess(new)
            if not (after - before) * (new - old) < 0 or abs(after) > 100:
                break
            root = new - after * (new - old) / (after - before)
            # The secant's error is about this, where the slope changes by itself over one e-fold.
            if abs(root - new) * max(abs(before), abs(after)) < tolerance(root) / 30:
                return level if abs(root - level) < tolerance(root) / 30 else root
            old, before, new = new, after, root
        return super()._solve(cubature, alpha, level, width, tolerance)
