"""The cells of many rays, and their refinement."""

import copy
import math
from typing import NamedTuple, Self

import numpy as np

from ecore.exceedance import _measure, _scan, _screen, _table, cells
from ecore.exceedance._table import HIGH, INNER, LOW, OUTER, RAY, ROWS, SAMPLES
from ecore.exceedance.field import Field
from ecore.geometry.sphere import outside_ball
from ecore.types import Array, Indices

#: With 152 bytes a cell, this bounds the memory.
MAX_CELLS = 2**20
#: Halvings allowed for each ray, on average. A noisy function would never stop asking for more.
_MAX_HALVINGS = 256
#: Radii closer than this differ by little more than rounding.
_MIN_STEP = 1e-14
#: Points in one call of the function: they stay in the cache, and Ctrl-C gets its turn.
_BATCH = 2**14
#: A small table grows fourfold, by at most so many cells: room that is not used costs nothing.
_SPARE = 2**14
#: Levels whose cells are remembered: a quantile, and one to either side of it.
_REMEMBERED = 3


class Estimate(NamedTuple):
    """What the rays say about one level."""

    value: float
    #: The error of `value` that comes from along the rays.
    radial_error: float
    #: The probability along each ray, if every ray were that one.
    masses: Array
    #: Each cell's share of `radial_error`.
    cell_errors: Array


class Spikes(NamedTuple):
    """The probability around first samples that stand out from their neighbours.

    Each is a feature narrower than the step that was hit by luck, so others may be missed.
    """

    #: Around those that may reach the level.
    mass: float
    #: Around those that cross it with no flanks to follow: about as much may have been missed.
    isolated: float


class Rays:
    """Rays from the origin out to `reach`, first sampled at most `step` apart."""

    def __init__(
        self,
        field: Field,
        measure: cells.Measure,
        sensitivity: cells.Sensitivity,
        reach: float,
        step: float,
    ) -> None:
        self.field, self.measure, self.sensitivity = field, measure, sensitivity
        self.cells_per_ray = math.ceil(reach / step / (SAMPLES - 1))
        n_steps = self.cells_per_ray * (SAMPLES - 1)
        self.radii: Array = np.linspace(0.0, reach, n_steps + 1, dtype=np.float64)
        self.tails = outside_ball(self.radii, field.n_dim)
        self._clear()

    def _clear(self) -> None:
        self.directions = np.empty((self.field.n_dim, 0))
        #: The first samples, (radius, ray). Only the plane has a use for them.
        self.scan = np.empty((len(self.radii), 0))
        self._spikes = np.empty((5, 0))
        self._table = np.empty((ROWS, 0))
        self._count = 0
        #: The probability along each ray in the cells that screening left out.
        self._screened: Array | None = None
        #: The cells that each step has added or replaced.
        self._changed: list[Indices] = []
        #: For each recent level: the steps that it has seen, and its cells' masses and errors.
        self._measured: dict[float, tuple[int, Array, Array]] = {}

    def emptied(self) -> Self:
        """The same settings, with no rays."""
        other = copy.copy(self)
        other._clear()
        return other

    def copy(self) -> Self:
        other = copy.copy(self)
        other._table = np.empty_like(self._table)
        other._table[:, : self._count] = self.table
        other._changed, other._measured = self._changed.copy(), {}
        return other

    @property
    def table(self) -> Array:
        return self._table[:, : self._count]

    def room(self, *, anew: bool = False) -> int:
        """How many more rays fit, or how many `anew`, if they are refined like those so far."""
        each = max(self.cells_per_ray + 3, 1.5 * self._count / max(self.directions.shape[1], 1))
        return int((MAX_CELLS - (0 if anew else self._count)) / each)

    @property
    def recent_levels(self) -> list[float]:
        """The levels at which only new cells need measuring, the latest last."""
        return list(self._measured)

    def estimate(self, weights: Array, level: float) -> Estimate:
        size = self._table.shape[1]
        if level in self._measured:
            seen, masses, errors = self._measured.pop(level)
            if len(masses) < size:
                masses, errors = _longer(masses, size), _longer(errors, size)
            if len(steps := self._changed[seen:]) == 1:
                self._measure_cells(steps[0], level, masses, errors)
            elif steps:
                self._measure_cells(np.unique(np.concatenate(steps)), level, masses, errors)
        else:
            masses, errors = np.empty(size), np.empty(size)
            self._measure_cells(np.arange(self._count, dtype=np.intp), level, masses, errors)
            if len(self._measured) == _REMEMBERED:
                del self._measured[next(iter(self._measured))]
        self._measured[level] = len(self._changed), masses, errors
        return Estimate(
            *_measure.totals(self._table, self._count, weights, masses, errors, self._screened)
        )

    def _measure_cells(self, chosen: Indices, level: float, masses: Array, errors: Array) -> None:
        self.measure(self._table, chosen, self.field.n_dim, level, masses, errors)

    def extend(self, directions: Array) -> None:
        """Add rays along the columns of `directions`."""
        known = self.directions.shape[1]
        cell = self._grow(directions.shape[1] * self.cells_per_ray)
        self._changed.append(np.arange(cell, self._count, dtype=np.intp))
        self.directions = np.concatenate([self.directions, directions], axis=1)
        size = max(_BATCH // len(self.radii), 1)
        scans, spikes = [self.scan], [self._spikes]
        for first in range(0, directions.shape[1], size):
            scan = self._first_samples(directions[:, first : first + size], cell)
            _table.cut(
                scan, self.radii, self.tails, known + first, self._table, cell, *self.sensitivity
            )
            cell += scan.shape[1] * self.cells_per_ray
            spikes.append(self._find_spikes(scan, known + first))
            if self.field.n_dim == 2:
                scans.append(scan)
        self.scan, self._spikes = np.concatenate(scans, axis=1), np.concatenate(spikes, axis=1)

    def widen_margins(self, level: float, margins: Array) -> None:
        """Make the margins of `screened` cover these rays, which must not have been refined."""
        _screen.widen(self.table, level, self.radii[SAMPLES - 1], margins)

    def screened(self, directions: Array, level: float, margins: Array) -> Self:
        """Other rays that serve one level only, and hold just the cells that may cross it.

        Those are the cells whose ends lie on two sides of it, or within their shell's `margins`.
        """
        other = self.emptied()
        other.directions = directions
        radii, origin = self.radii[:: SAMPLES - 1].copy(), self._table[0, 0]
        ends = np.full((len(radii), directions.shape[1]), origin)
        # The inner shells that no ray has left the origin's side in are skipped, unless one does.
        first = max(int(np.append(margins.any(axis=1), True).argmax()), 1)
        # Likewise, a ray above the level stays there in the outer shells that no ray returns in.
        last = max(int(np.flatnonzero(np.append(True, margins[:, 1]))[-1]), first) + 1
        ends[first:last] = self._sample(radii[first:last], directions)
        for row in range(last, len(radii)):
            ends[row] = ends[row - 1]
            if len(below := np.flatnonzero(ends[row] <= level)):
                ends[row, below] = self._sample(
                    radii[row : row + 1], directions.take(below, axis=1)
                )[0]
        if first > 1 and ((ends[first] > level) != (origin > level)).any():
            ends[1:first] = self._sample(radii[1:first], directions)
        other._table = np.empty((ROWS, ends.size | 8))
        other._count, other._screened = _screen.cut(
            ends, self.radii, self.tails, level, margins, other._table
        )
        size = _BATCH // (SAMPLES - 2)
        for first in range(0, other._count, size):
            chosen = np.arange(first, min(first + size, other._count), dtype=np.intp)
            points = _table.cell_points(other._table, chosen, directions, 1, SAMPLES - 2)
            _table.fill(other._table, chosen, self.field(points), 1, *self.sensitivity)
        return other

    def refine_radii(self, estimate: Estimate, target: float, only: float | None = None) -> bool:
        """Divide the cells that keep the radial error above `target`, if any can be.

        `only` is the estimate's level, if no other will ever be asked for.
        """
        chosen = _measure.worst(self._table, estimate.cell_errors, target, _MIN_STEP)
        limit = self.directions.shape[1] * (self.cells_per_ray + _MAX_HALVINGS)
        if not len(chosen) or self._count + len(chosen) > min(limit, MAX_CELLS):
            return False
        first = self._count
        self._divide(chosen, estimate.cell_errors, target, only)
        self._changed.append(np.concatenate([chosen, np.arange(first, self._count, dtype=np.intp)]))
        return True

    def _divide(self, chosen: Indices, errors: Array, target: float, only: float | None) -> None:
        cell, size = self._grow(len(chosen)), _BATCH // (SAMPLES - 1)
        table, n_dim = self._table, self.field.n_dim
        for first in range(0, len(chosen), size):
            part = chosen[first : first + size]
            if only is None:
                wanted = np.ones((len(part), 2), np.uint8)
            else:
                wanted = _screen.open_halves(table, part, only)
            points = _table.midpoints(table, part, wanted, self.directions)
            middles = self.field(points) if len(points) else np.empty(0)
            _table.halve(table, part, wanted, cell + first, middles, n_dim, *self.sensitivity)

    def spikes(self, weights: Array, level: float) -> Spikes:
        if not self._spikes.size:
            return Spikes(0.0, 0.0)
        rays, values, heights, alone, masses = self._spikes
        masses = masses * weights[rays.astype(np.intp)]
        # With nothing around it, a sample may be far down the side of a peak of any height.
        matter = (np.abs(values - level) < 10 * np.abs(heights)) | (alone > 0)
        crossing = (values > level) != (values - heights > level)
        return Spikes(float(masses[matter].sum()), float(masses[crossing & (alone > 0)].sum()))

    def bracket(self, weights: Array, probability: float) -> tuple[float, float]:
        """Two levels between which the samples put the one exceeded with `probability`."""
        table = self.table
        mass = (table[INNER] - table[OUTER]) * weights.take(table[RAY].astype(np.intp))

        def quantile(values: Array) -> float:
            order = np.argsort(values)[::-1]
            place = int(mass.take(order).cumsum().searchsorted(probability))
            return float(values[order[min(place, len(order) - 1)]])

        return quantile(table[LOW]), quantile(table[HIGH])

    def plateau(self, level: float, within: float) -> float:
        """The value of a flat cell that is `within` of `level`, or else `level` itself."""
        table = self.table
        flat = table[LOW][table[LOW] == table[HIGH]]
        if len(flat):
            nearest = float(flat[np.abs(flat - level).argmin()])
            if abs(nearest - level) <= within:
                return nearest
        return level

    def _sample(self, radii: Array, directions: Array) -> Array:
        """The function at k radii along n directions, as (k, n)."""
        return self.field(_table.scan_points(radii, directions)).reshape(len(radii), -1)

    def _first_samples(self, directions: Array, cell: int) -> Array:
        """The first samples of new rays, whose cells will go in the table from `cell` on."""
        return self._sample(self.radii, directions)

    def _find_spikes(self, scan: Array, first_ray: int) -> Array:
        found = _scan.spikes(scan)
        if not len(found):
            return np.empty((5, 0))
        row, ray = found[:, :2].T.astype(np.intp)
        mass = (self.tails[row - 1] - self.tails[row + 1]) / 2
        return np.array([ray + first_ray, scan[row, ray], found[:, 2], found[:, 3], mass])

    def _grow(self, n: int) -> int:
        """Make room for n more cells, and return the first."""
        first, count = self._count, self._count + n
        if count > self._table.shape[1]:
            # A row length that is a power of two would put all rows in the same cache lines.
            size = max(min(count + max(count // 2, min(3 * count, _SPARE)), MAX_CELLS), count) | 8
            self._table, old = np.empty((ROWS, size)), self.table
            self._table[:, :first] = old
        self._count = count
        return first


def _longer(values: Array, size: int) -> Array:
    longer = np.empty(size)
    longer[: len(values)] = values
    return longer
