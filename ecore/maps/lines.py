"""A density integrated along lines parallel to one axis: its marginal and its conditionals."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecore.maps import _panels
from ecore.maps._mesh import Mesh
from ecore.simd._vector import ndtr, ndtri
from ecore.types import Array, PointMap

Index = NDArray[np.intp]

#: Tails are resolved to this many standard deviations, a probability of 8e-24.
REACH = 10.0
#: `Mesh` floors: for both tails out to REACH, and for the integral alone.
TAILS, TOTAL = 1e-20, 1.0
_BATCH = 1024  # lines in one mesh
_POINTS = 16384  # in one call of the density, so that its temporaries stay in cache


@dataclass(frozen=True)
class Axis:
    """Where to start cutting one variable's range."""

    edges: Array  # ascending; the first and the last are the limits, and may be infinite
    sharp: NDArray[np.bool_]  # the edges at which the density may be singular
    centre: float
    #: Further sharp points on each line, as an (n, m) array from the lines' heads; NaN for none.
    breaks: PointMap | None = None

    @classmethod
    def through(cls, low: float, high: float, cuts: Array, breaks: Array | None = None) -> "Axis":
        """An axis with plain `cuts` round the bulk of the probability, and sharp `breaks`."""
        sharp = np.append([low, high], [] if breaks is None else breaks)
        cuts = np.unique(cuts[(cuts > low) & (cuts < high)])
        edges = np.union1d(sharp[(sharp >= low) & (sharp <= high)], cuts)
        centre = cuts[len(cuts) // 2 - 1 : len(cuts) // 2 + 1].mean() if len(cuts) > 1 else np.nan
        return cls(edges, np.isin(edges, sharp), float(centre))

    def broken_at(self, breaks: Array) -> "Axis":
        """The axis with more sharp edges."""
        low, high = self.edges[[0, -1]]
        sharp = np.append(self.edges[self.sharp], breaks)
        return Axis.through(low, high, self.edges[~self.sharp], sharp)

    def inside(self, x: Array) -> Array:
        """x, moved just inside the limits if it is on or beyond them."""
        return np.clip(
            x, np.nextafter(self.edges[0], np.inf), np.nextafter(self.edges[-1], -np.inf)
        )


@dataclass(frozen=True)
class Panels:
    """The distributions on some lines, each scaled to a total of 1."""

    starts: Index
    rows: Array

    @classmethod
    def none(cls) -> "Panels":
        return cls(np.zeros(1, np.intp), np.empty((0, 0)))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __add__(self, other: "Panels") -> "Panels":
        if not len(self):
            return other
        starts = np.append(self.starts[:-1], other.starts + len(self.rows))
        return Panels(starts, np.vstack([self.rows, other.rows]))

    def from_normal(self, line: Index, u: Array) -> Array:
        tail = ndtr(-np.minimum(np.abs(u), REACH))
        return _panels.quantile(self.starts, self.rows, line, tail, (u > 0).view(np.uint8))

    def to_normal(self, line: Index, x: Array) -> Array:
        tail, upper = _panels.tail(self.starts, self.rows, line, np.ascontiguousarray(x))
        return np.where(upper, -1.0, 1.0) * ndtri(tail)


class KnownExtents:
    """Where the probability lay on the lines seen so far, which shows where to look on others.

    Near the tip of a support, or along a narrow ridge, it is too narrow for the first mesh to see.
    """

    def __init__(self) -> None:
        self.heads, self.extents = np.empty(0), np.empty((0, 2))
        self.open = True  # closed before anything is asked of the model, so answers never change

    def note(self, heads: Array, extents: Array) -> None:
        self.heads, first = np.unique(np.append(self.heads, heads), return_index=True)
        self.extents = np.vstack([self.extents, extents])[first]

    def nearest(self, heads: Array) -> Index:
        return np.searchsorted((self.heads[1:] + self.heads[:-1]) / 2, heads)

    def cuts(self, heads: Array) -> Array:
        """Cuts round the nearest known extent, and round where it seems to be heading."""
        near = self.nearest(heads)
        middle, width = self.extents.mean(axis=1), np.diff(self.extents)[:, 0]
        gap = heads - self.heads[near]
        behind = np.searchsorted(self.heads, self.heads[near] - gap) - (gap > 0)
        behind = np.clip(behind, 0, len(middle) - 1)
        run = self.heads[near] - self.heads[behind]
        drift = gap * (middle[near] - middle[behind]) / np.where(run == 0, np.inf, run)
        spread = width[near, None] * np.array([-3.0, -0.6, 0.0, 0.6, 3.0])
        return np.hstack([middle[near, None] + spread, (middle[near] + drift)[:, None] + spread])


class Lines:
    """The density `logpdf` of (n, k) points along its last axis; a row of `heads` picks a line."""

    def __init__(
        self,
        logpdf: PointMap,
        axis: Axis,
        tolerance: float,
        most: int,
        known: KnownExtents | None = None,
    ) -> None:
        self.logpdf, self.axis, self.known = logpdf, axis, known
        self.tolerance, self.most = tolerance, most
        #: The log of an integral that is too small to be worth refining.
        self.least = -np.inf

    def mesh(self, heads: Array, floor: float, cuts: Array | None = None) -> Mesh:
        """Refine a mesh for each row of `heads`, starting from the axis's cuts and `cuts`."""
        axis = self.axis
        edges = np.tile(axis.edges, (len(heads), 1))
        breaks = np.empty((len(heads), 0)) if axis.breaks is None else axis.breaks(heads)
        cuts = breaks if cuts is None else np.hstack([breaks, cuts])
        if cuts.size:
            cuts = np.where((cuts > edges[0, 0]) & (cuts < edges[0, -1]), cuts, edges[0, 1])
            edges = np.sort(np.hstack([edges, cuts]), axis=1)
        sharp = (edges[:, :, None] == axis.edges[axis.sharp]).any(axis=2)
        sharp |= (edges[:, :, None] == breaks[:, None, :]).any(axis=2)
        least = self.least if floor == TOTAL else -np.inf
        limits = self.tolerance, floor, self.most, least
        mesh = Mesh(edges, sharp.view(np.uint8), axis.centre, *limits)
        while True:
            counts, x = mesh.request()
            if not len(x):
                return mesh
            points = np.array([*(np.repeat(column, counts) for column in heads.T), x]).T
            with np.errstate(all="ignore"):
                logs = [self.logpdf(points[i : i + _POINTS]) for i in range(0, len(x), _POINTS)]
            mesh.accept(np.concatenate(logs))

    def _meshes(self, heads: Array, floor: float) -> Iterator[tuple[Index, Mesh]]:
        """Meshes with the rows they serve. Lines that seem empty get a second, guided look."""
        empty = []
        for start in range(0, len(heads), _BATCH):
            rows = np.arange(start, min(start + _BATCH, len(heads)))
            mesh = self.mesh(heads[rows], floor)
            empty.append(rows[self._note(heads[rows], mesh)])
            yield rows, mesh
        if self.known is None or not len(self.known.heads) or not empty:
            return
        rest = np.concatenate(empty)
        for start in range(0, len(rest), _BATCH):
            rows = rest[start : start + _BATCH]
            for _ in range(8 if self.known.open else 1):
                mesh = self.mesh(heads[rows], floor, self.known.cuts(heads[rows, 0]))
                yield rows, mesh
                missed = self._note(heads[rows], mesh)
                if missed.all() or not missed.any():
                    break
                rows = rows[missed]

    def _note(self, heads: Array, mesh: Mesh) -> NDArray[np.bool_]:
        """Record what a mesh found, and return which of its lines are empty."""
        log_total, _, extents = mesh.totals()
        found = log_total > -np.inf
        if self.known is not None and self.known.open:
            self.known.note(heads[found, 0], extents[found])
        return ~found

    def log_marginal(self, heads: Array) -> Array:
        """The log of the integral along each line."""
        logs = np.empty(len(heads))
        for rows, mesh in self._meshes(heads, TOTAL):
            logs[rows] = mesh.totals()[0]
        return logs

    def panels(self, heads: Array) -> tuple[Panels, Index]:
        """The distributions on some lines, and the position of each among them."""
        panels, line = Panels.none(), np.zeros(len(heads), np.intp)
        for rows, mesh in self._meshes(heads, TAILS):
            line[rows] = len(panels) + np.arange(len(rows))
            panels = panels + Panels(*mesh.export())
        empty = np.flatnonzero(np.diff(panels.starts)[line] == 0)
        if len(empty) and self.known is not None:
            # Rounding can put a line just outside the support: the nearest one inside stands in.
            near, which = np.unique(self.known.nearest(heads[empty, 0]), return_inverse=True)
            inside = self.known.heads[near, None]
            line[empty] = len(panels) + which
            panels = panels + Panels(
                *self.mesh(inside, TAILS, self.known.cuts(inside[:, 0])).export()
            )
        return panels, line

    def ask(self, heads: Array, which: Index, values: Array, *, inverse: bool) -> Array:
        """Probits or, if `inverse`, quantiles on the lines `heads[which]`; `which` ascends."""
        result = np.empty(len(values))
        for start in range(0, len(heads), _BATCH):
            panels, line = self.panels(heads[start : start + _BATCH])
            at = slice(*np.searchsorted(which, [start, start + _BATCH]))
            method = panels.from_normal if inverse else panels.to_normal
            result[at] = method(line[which[at] - start], values[at])
        return result
