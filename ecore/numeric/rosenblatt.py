"""The Rosenblatt transform of a density of up to three variables, by nested quadrature.

The last variable is integrated out first, which gives the density of the others, and so on down
to the first variable's marginal. A conditional quantile costs a whole integral, so each is
tabulated in standard normal space; where a table misses its tolerance, the integral is done.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ecore.maps import Maps
from ecore.numeric.fibres import Fibres
from ecore.numeric.integrated import Integrated
from ecore.numeric.lines import REACH, Axis, Guide, Index, Lines
from ecore.numeric.table import Table, in_probits, tabulate
from ecore.types import Array, PointMap

MAX_DIM = 3
_TABLE_REACH = 9.0


@dataclass(frozen=True)
class _Effort:
    tolerance: float  # of an integral
    panels: int  # the most on one line
    probits: float  # the tolerance of a table
    cells: int  # the most in one table


_EFFORT = {
    1: _Effort(1e-12, 4000, 0.0, 0),
    2: _Effort(1e-9, 300, 1e-7, 2500),
    3: _Effort(1e-6, 40, 1e-4, 2500),
}


class Integrals:
    """A density's nested integrals. `axes` are in column order and `order` is the conditioning."""

    def __init__(self, logpdf: PointMap, axes: Sequence[Axis], order: Sequence[int]) -> None:
        self.density, self.order, self.effort = logpdf, tuple(order), _EFFORT[len(axes)]
        self.axes = [axes[column] for column in order]
        tolerance, panels = self.effort.tolerance, self.effort.panels
        #: `lines[k]` runs along variable k + 1, in conditioning order.
        self.lines: list[Lines] = []
        marginal = logpdf if list(order) == sorted(order) else self._permuted
        guide = Guide()
        for k in range(len(axes) - 1, 0, -1):
            # An inner integral's error is noise to the one outside it, so it must be smaller.
            lines = Lines(marginal, self.axes[k], tolerance / 10, panels, guide if k == 1 else None)
            self.lines.insert(0, lines)
            marginal = lines.log_marginal
        self.first = Integrated(marginal, self.axes[0], tolerance, panels)
        guide.open = False

    def _permuted(self, points: Array) -> Array:
        return self.density(points[:, np.argsort(self.order)])

    @property
    def total_is_one(self) -> bool:
        return abs(self.first.log_total) < max(100 * self.effort.tolerance, 1e-6)

    @property
    def converges(self) -> bool:
        """Whether the integral is positive, and its tails died out before the search ended."""
        if self.first.log_total == -np.inf:
            return False
        with np.errstate(all="ignore"):
            point = self.first.from_normal(np.array([-3.0, 0.0, 3.0]))[:, None]
            for lines in self.lines:
                last = lines.from_normal(point, np.arange(3), np.array([-3.0, 0.0, 3.0]))
                point = np.column_stack([point, last])
        return not (np.abs(point) > 1e60).any()


def integrate(
    logpdf: PointMap, axis: Callable[[int, bool], Axis], order: Sequence[int]
) -> Integrals:
    """The integrals of a density that should total 1, from each column's `axis(column, fine)`.

    If some probability is missing, it is looked for on fine axes, except in three dimensions.
    """
    for fine in (False, True):
        integrals = Integrals(logpdf, [axis(k, fine) for k in range(len(order))], order)
        if integrals.total_is_one or integrals.first.log_total > 0 or len(order) > 2:
            break
    return integrals


class NumericMaps(Maps):
    """The maps of a density scaled to 1. Beyond `REACH`, `from_normal` stays where it is."""

    def __init__(self, integrals: Integrals) -> None:
        self.integrals, self.order, self.n_dim = integrals, integrals.order, len(integrals.order)
        self.tables: list[Table] = []
        for k in range(1, self.n_dim):
            self.tables.append(
                tabulate(
                    partial(self._quantiles, k),
                    in_probits(integrals.effort.probits),
                    n_dim=k + 1,
                    reach=_TABLE_REACH,
                    n_roots=6,
                    n_nodes=16 if self.n_dim == 2 else 8,
                    depth=8 if self.n_dim == 2 else 3,
                    most_cells=integrals.effort.cells,
                )
            )

    def _inside(self, heads: Array) -> Array:
        axes = self.integrals.axes
        return np.column_stack([axes[k].inside(column) for k, column in enumerate(heads.T)])

    def _quantiles(self, k: int, heads: Array, which: Index, u: Array) -> Array:
        return self.integrals.lines[k - 1].from_normal(self._inside(self._walk(heads)), which, u)

    def _integrate(self, k: int, heads: Array, values: Array, *, inverse: bool) -> Array:
        """Variable k's conditional quantiles or probits, with one integral a distinct head."""
        rows = np.lexsort(heads.T)
        heads = heads[rows]
        fresh = np.append(True, (heads[1:] != heads[:-1]).any(axis=1))
        lines, result = self.integrals.lines[k - 1], np.empty(len(rows))
        result[rows] = (lines.from_normal if inverse else lines.to_normal)(
            self._inside(heads[fresh]), np.cumsum(fresh) - 1, values[rows]
        )
        return result

    def _walk(self, u: Array) -> Array:
        """`from_normal` for the first few variables, in conditioning order."""
        x = np.empty(u.shape)
        x[:, 0] = self.integrals.first.from_normal(u[:, 0])
        for k in range(1, u.shape[1]):
            x[:, k] = self.tables[k - 1](u[:, : k + 1])
            rows = np.flatnonzero(np.isnan(x[:, k]))
            rows = rows[~np.isnan(x[rows, k - 1] + u[rows, k])]
            if len(rows):
                x[rows, k] = self._integrate(k, x[rows, :k], u[rows, k], inverse=True)
        return x

    def from_normal(self, u: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._walk(np.clip(u[:, self.order], -REACH, REACH))[:, np.argsort(self.order)]

    def to_normal(self, x: Array) -> Array:
        x, u = x[:, self.order], np.zeros(x.shape)
        u[:, 0] = self.integrals.first.to_normal(x[:, 0])
        live = np.isfinite(u[:, 0])
        for k in range(1, self.n_dim):
            z = self.tables[k - 1].invert(np.column_stack([u[:, :k], x[:, k]]))
            rows = np.flatnonzero(live & ~np.isfinite(z))
            if len(rows):
                found = self._integrate(k, x[rows, :k], x[rows, k], inverse=False)
                z[rows] = np.where(np.isnan(found), np.inf, found)  # a line that misses the support
            u[live, k] = z[live]
            live &= np.isfinite(z)
        u[np.isnan(x)] = np.nan
        return u[:, np.argsort(self.order)]

    def logpdf(self, x: Array) -> Array:
        return self.integrals.density(x) - self.integrals.first.log_total

    def fibres(self) -> Fibres:
        return _TableFibres(self)


class _TableFibres(Fibres):
    """Fibres that take a probability beyond the table, below 1e-18, for none."""

    maps: NumericMaps

    def probit(self, u1: Array, a: Array, t: Array) -> Array:
        limit = np.nextafter(_TABLE_REACH - 1e-9, 0)
        z = self.maps.tables[0].invert(np.column_stack([np.clip(u1, -limit, limit), t]))
        rows = np.flatnonzero(np.isnan(z) & ~np.isnan(a + t))
        if len(rows):
            z[rows] = self.maps._integrate(1, a[rows, None], t[rows], inverse=False)
        return z
