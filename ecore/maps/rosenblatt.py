"""The Rosenblatt transform of a density of up to three variables, by nested quadrature.

The last variable is integrated out first, which gives the density of the others, and so on down
to the first variable's marginal. A conditional quantile costs a whole integral, so each is
tabulated in standard normal space; where a table misses its tolerance, the integral is done.
"""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ecore.distributions._family import PythonFamily
from ecore.distributions._tabulated import Tabulated
from ecore.maps.enclosure import SCORE_ERROR
from ecore.maps.fibres import Fibres
from ecore.maps.integrated import Integrated
from ecore.maps.lines import Axis, Index, KnownExtents, Lines, Panels
from ecore.maps.protocol import Maps
from ecore.tables._table import Table
from ecore.tables.ranges import table_range
from ecore.tables.table import tabulate
from ecore.types import Array, PointMap

#: Each further variable multiplies the calls of the density by some hundreds.
MAX_DIM = 3
#: The maps end this many standard deviations out along each axis, at a probability of 1e-19.
_EDGE = 9.0
#: The radius of the largest contour, that of alpha = 1e-15.
_EXACT_TO = 8.6


@dataclass(frozen=True)
class _Effort:
    """Tolerances apply to estimates of the error, which is usually a hundred times smaller."""

    tolerance: float  # of an integral
    panels: int  # the most on one line
    probits: float  # the tolerance of a table


#: By dimension, as much as leaves a set-up of at most a few seconds.
_EFFORT = {1: _Effort(1e-12, 4000, 0.0), 2: _Effort(1e-7, 300, 1e-6), 3: _Effort(1e-5, 40, 3e-4)}
#: By the model's and the table's dimension: nodes along a cell's edge, halvings, the most cells.
_TABLES = {(2, 2): (16, 8, 1500), (3, 2): (12, 3, 400), (3, 3): (8, 3, 2500)}
#: A call on this many points of two variables costs less than a table.
_FEW = 1024
#: A line this far below the bulk, in the log, holds nothing even under the heaviest tail. Far out,
#: a formula's factors underflow and overflow, and refining its noise would take most of the calls.
_NEGLIGIBLE = 300.0
_MOST_KEPT = 200_000  # panels, of 232 bytes each


def noise(n_dim: int) -> float:
    """How far, in standard normal space, a point may move on its way there and back."""
    return 3 * _EFFORT[min(n_dim, MAX_DIM)].probits


class Integrals:
    """A density's nested integrals. `axes` are in column order and `order` is the conditioning."""

    def __init__(self, logpdf: PointMap, axes: Sequence[Axis], order: Sequence[int]) -> None:
        self.density, self.order, self.effort = logpdf, tuple(order), _EFFORT[len(axes)]
        self.axes = [axes[column] for column in order]
        tolerance, panels = self.effort.tolerance, self.effort.panels
        #: `lines[k]` runs along variable k + 1, in conditioning order.
        self.lines: list[Lines] = []
        marginal = logpdf if list(order) == sorted(order) else self._permuted
        known, least = KnownExtents(), self._typical(marginal) - _NEGLIGIBLE
        for k in range(len(axes) - 1, 0, -1):
            # An inner integral's error is noise to the one outside it, so it must be smaller.
            lines = Lines(marginal, self.axes[k], tolerance / 10, panels, known if k == 1 else None)
            lines.least = least
            self.lines.insert(0, lines)
            marginal = lines.log_marginal
        self.first = Integrated(marginal, self.axes[0], tolerance, panels)
        known.open = False

    def _typical(self, logpdf: PointMap) -> float:
        """A log density from the bulk: the greatest where the axes' plain cuts meet."""
        cuts = np.meshgrid(
            *(axis.edges[~axis.sharp][:: 1 + len(axis.edges) // 8] for axis in self.axes)
        )
        if len(cuts) == 1 or not cuts[0].size:
            return -np.inf
        with np.errstate(all="ignore"):
            logs = logpdf(np.column_stack([cut.ravel() for cut in cuts]))
        return float(np.max(logs, where=logs < np.inf, initial=-np.inf))

    def _permuted(self, points: Array) -> Array:
        return self.density(points[:, np.argsort(self.order)])

    @property
    def total_is_one(self) -> bool:
        return abs(self.first.log_total) < max(10 * self.effort.tolerance, 1e-6)

    @property
    def converges(self) -> bool:
        """Whether the integral is positive, and its tails died out before the search ended."""
        if self.first.log_total == -np.inf:
            return False
        with np.errstate(all="ignore"):
            u = np.array([-3.0, 0.0, 3.0])
            point = self.first.from_normal(u)[:, None]
            for lines in self.lines:
                last = lines.ask(point, np.arange(3), u, inverse=True)
                point = np.column_stack([point, last])
        return not (np.abs(point) > 1e60).any()


def integrate(
    logpdf: PointMap,
    axes: Callable[[bool], list[Axis]],
    order: Sequence[int],
    coarse: Integrals | None = None,
) -> Integrals:
    """The integrals of a density that should total 1, on `axes(fine)`.

    If some probability is missing, it is looked for on fine axes, except in three dimensions.
    `coarse` holds those on the plain axes, if they are known.
    """
    coarse = coarse or Integrals(logpdf, axes(False), order)
    if coarse.total_is_one or coarse.first.log_total > 0 or len(order) > 2:
        return coarse
    fine = Integrals(logpdf, axes(True), order)
    return fine if fine.first.log_total > coarse.first.log_total + 1e-7 else coarse


class NumericMaps(Maps):
    """The maps of a density scaled to 1. Its support ends at `_EDGE`.

    If `lazy`, a model of two variables has no table for calls on few points, as a contour makes.
    """

    def __init__(self, integrals: Integrals, *, lazy: bool = False) -> None:
        self.integrals, self.order, self.n_dim = integrals, integrals.order, len(integrals.order)
        first, effort = integrals.first, integrals.effort
        marginal = PythonFamily([first.from_normal, first.to_normal], 0)
        self._first = Tabulated(marginal, (), max(effort.tolerance / 100, 1e-12), far=False)
        self.noise = noise(self.n_dim)
        self._few = _FEW if lazy and self.n_dim == 2 else 0
        if not self._few:
            self.tables  # noqa: B018

    @cached_property
    def tables(self) -> list[Table]:
        """`tables[k - 1]` gives variable k from the standard normal values up to its own."""
        tables: list[Table] = []
        for k in range(1, self.n_dim):
            n_nodes, depth, cells = _TABLES[self.n_dim, k + 1]
            tables.append(
                tabulate(
                    partial(self._quantiles, tables),
                    self.integrals.effort.probits,
                    n_dim=k + 1,
                    reach=_EDGE,
                    n_roots=6,
                    n_nodes=n_nodes,
                    depth=depth,
                    most_cells=cells,
                    least_mass=1e-5,
                    exact_to=_EXACT_TO,
                )
            )
        return tables

    def rough(self, misplaced: float) -> Maps:
        maps = copy.copy(self)
        maps.tables = [table.rough(misplaced / len(self.tables)) for table in self.tables]
        return maps

    def _inside(self, heads: Array) -> Array:
        axes = self.integrals.axes
        return np.column_stack([axes[k].inside(column) for k, column in enumerate(heads.T)])

    def _quantiles(self, tables: list[Table], heads: Array, which: Index, u: Array) -> Array:
        lines = self.integrals.lines[len(tables)]
        return lines.ask(self._inside(self._walk(tables, heads)), which, u, inverse=True)

    def _integrate(self, heads: Array, values: Array, *, inverse: bool) -> Array:
        """The next variable's conditional quantiles or probits; equal heads share an integral."""
        rows = np.lexsort(heads.T)
        heads, result = heads[rows], np.empty(len(rows))
        fresh = np.append(True, (heads[1:] != heads[:-1]).any(axis=1))
        result[rows] = self.integrals.lines[heads.shape[1] - 1].ask(
            self._inside(heads[fresh]), np.cumsum(fresh) - 1, values[rows], inverse=inverse
        )
        return result

    def _walk(self, tables: list[Table], u: Array) -> Array:
        """`from_normal` for the first few variables, in conditioning order."""
        x = np.empty(u.shape)
        x[:, 0] = self._first("from_normal", u[:, 0])
        for k in range(1, u.shape[1]):
            x[:, k] = tables[k - 1](u[:, : k + 1]) if tables else np.nan
            rows = np.flatnonzero(np.isnan(x[:, k]))
            rows = rows[~np.isnan(x[rows, k - 1] + u[rows, k])]
            if len(rows):
                x[rows, k] = self._integrate(x[rows, :k], u[rows, k], inverse=True)
        return x

    def from_normal(self, u: Array) -> Array:
        tables = self.tables if len(u) > self._few else []
        u = np.clip(u[:, self.order], -_EDGE, _EDGE - 1e-12)
        if self._few and not tables:
            # Mirror points of a circle then share their integral.
            u[:, 0] = np.round(u[:, 0], 13)
        return self._walk(tables, u)[:, np.argsort(self.order)]

    def to_normal(self, x: Array) -> Array:
        tables = self.tables if len(x) > self._few else []
        x, u = x[:, self.order], np.zeros(x.shape)
        u[:, 0] = _ended(self._first("to_normal", x[:, 0]))
        live = np.isfinite(u[:, 0])
        for k in range(1, self.n_dim):
            z = np.full(len(x), np.nan)
            if tables:
                z = tables[k - 1].invert(np.column_stack([u[:, :k], x[:, k]]))
            rows = np.flatnonzero(live & np.isnan(z))
            if len(rows):
                found = self._integrate(x[rows, :k], x[rows, k], inverse=False)
                z[rows] = np.where(np.isnan(found), np.inf, found)  # a line that misses the support
            u[live, k] = _ended(z[live])
            live &= np.isfinite(u[:, k])
        u[np.isnan(x)] = np.nan
        return u[:, np.argsort(self.order)]

    def logpdf(self, x: Array) -> Array:
        return self.integrals.density(x) - self.integrals.first.log_total

    def enclose(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        if self._few:  # a small call does not go through the tables
            return super().enclose(lower, upper)
        lower, upper = (np.clip(u[:, self.order], -_EDGE, _EDGE - 1e-12) for u in (lower, upper))
        scores = np.array([lower[:, 0] - SCORE_ERROR, upper[:, 0] + SCORE_ERROR])
        found = [self._first("from_normal", scores)] + [
            np.array(table_range(table, lower[:, :k], upper[:, :k]))
            for k, table in enumerate(self.tables, 2)
        ]
        low, high = np.stack(found, axis=2)[..., np.argsort(self.order)]
        return low, high

    def fibres(self) -> Fibres:
        return _KeptLines(self)


def _ended(u: Array) -> Array:
    return np.where(np.abs(u) >= _EDGE, np.copysign(np.inf, u), u)


class _KeptLines(Fibres):
    """Fibres that integrate along each line once, and keep the result."""

    batch = 48

    def __init__(self, maps: NumericMaps) -> None:
        super().__init__(maps)
        self.integrals = maps.integrals
        self._forget()

    def _forget(self) -> None:
        self.panels, self.heads, self.line = Panels.none(), np.array([np.inf]), np.zeros(1, np.intp)

    def _lines(self, a: Array) -> Index:
        if len(self.panels.rows) > _MOST_KEPT:
            self._forget()
        a = self.integrals.axes[0].inside(a)
        at = np.searchsorted(self.heads, a)
        new = np.unique(a[self.heads[at] != a])
        if len(new):
            panels, line = self.integrals.lines[0].panels(new[:, None])
            before = np.searchsorted(self.heads, new)
            self.heads = np.insert(self.heads, before, new)
            self.line = np.insert(self.line, before, line + len(self.panels))
            self.panels += panels
            at = np.searchsorted(self.heads, a)
        return self.line[at]

    def first(self, u1: Array) -> Array:
        return self.integrals.first.from_normal(u1)

    def locate(self, u1: Array, u2: Array) -> tuple[Array, Array]:
        a = self.first(u1)
        line = self._lines(a)
        return a, self.panels.from_normal(line, u2)

    def probit(self, a: Array, t: Array) -> Array:
        line = self._lines(a)
        return self.panels.to_normal(line, t)
