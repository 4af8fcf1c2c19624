"""The cells of many rays, and their refinement."""

import copy
import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ecore.exceedance import _table, cells
from ecore.exceedance._table import HIGH, INNER, LOW, OUTER, RAY, ROWS, SAMPLES, START, STEP
from ecore.exceedance.field import Field
from ecore.geometry.sphere import outside_ball
from ecore.types import Array

#: With 152 bytes a cell, this bounds the memory.
MAX_CELLS = 2**20
#: Halvings allowed for each ray, on average. A noisy function would never stop asking for more.
_MAX_HALVINGS = 256
#: Radii closer than this differ by little more than rounding.
_MIN_STEP = 1e-14
#: Points in one call of the function: they stay in the cache, and Ctrl-C gets its turn.
_BATCH = 2**14


class Reading(NamedTuple):
    """What a bundle says about one level."""

    value: float
    #: The error of `value` that comes from along the rays.
    doubt: float
    #: The probability along each ray, if every ray were that one.
    masses: Array
    #: Each cell's share of `doubt`.
    doubts: Array


class Needles(NamedTuple):
    """The probability around first samples that stand out from their neighbours.

    Each is a feature narrower than the step that was hit by luck, so others may be missed.
    """

    #: Around those that may reach the level.
    mass: float
    #: Around those that cross it with no skirts to follow: about as much may have been missed.
    bare: float


class Bundle:
    """Rays from the origin out to `reach`, first sampled at most `step` apart."""

    def __init__(
        self, field: Field, gauge: cells.Gauge, caution: cells.Caution, reach: float, step: float
    ) -> None:
        self.field, self.gauge, self.caution = field, gauge, caution
        self.cells_per_ray = math.ceil(reach / step / (SAMPLES - 1))
        n_steps = self.cells_per_ray * (SAMPLES - 1)
        self.radii = np.linspace(0.0, reach, n_steps + 1, dtype=np.float64)
        self.tails = outside_ball(self.radii, field.n_dim)
        self._clear()

    def _clear(self) -> None:
        self.directions = np.empty((self.field.n_dim, 0))
        #: The first samples, (radius, ray). Only the plane has a use for them.
        self.scan = np.empty((len(self.radii), 0))
        self._needles = np.empty((5, 0))
        self._table = np.empty((ROWS, 0))
        self._count = 0

    def emptied(self) -> Self:
        """A bundle like this one, with no rays."""
        other = copy.copy(self)
        other._clear()
        return other

    def copy(self) -> Self:
        other = copy.copy(self)
        other._table = self._table.copy()
        return other

    @property
    def table(self) -> Array:
        return self._table[:, : self._count]

    def room(self, *, anew: bool = False) -> int:
        """How many more rays fit, or how many `anew`, if they are refined like those so far."""
        each = max(self.cells_per_ray + 3, 1.5 * self._count / max(self.directions.shape[1], 1))
        return int((MAX_CELLS - (0 if anew else self._count)) / each)

    def read(self, weights: Array, level: float) -> Reading:
        return Reading(*self.gauge(self._table, self._count, weights, self.field.n_dim, level))

    def extend(self, directions: Array) -> None:
        """Add rays along the columns of `directions`."""
        known = self.directions.shape[1]
        cell = self._grow(directions.shape[1] * self.cells_per_ray)
        self.directions = np.concatenate([self.directions, directions], axis=1)
        size = max(_BATCH // len(self.radii), 1)
        scans, needles = [self.scan], [self._needles]
        for first in range(0, directions.shape[1], size):
            scan = self._sample(self.radii[:, None], directions[:, first : first + size])
            _table.cut(
                scan, self.radii, self.tails, known + first, self._table, cell, *self.caution
            )
            cell += scan.shape[1] * self.cells_per_ray
            needles.append(self._find_needles(scan, known + first))
            if self.field.n_dim == 2:
                scans.append(scan)
        self.scan, self._needles = np.concatenate(scans, axis=1), np.concatenate(needles, axis=1)

    def sharpen(self, reading: Reading, target: float) -> bool:
        """Halve the cells that keep the reading's doubt above `target`, if any can be."""
        doubts = reading.doubts
        chosen = np.flatnonzero(doubts > target / max(int(np.count_nonzero(doubts)), 1))
        chosen = chosen[self._table[STEP, chosen] > _MIN_STEP]
        limit = self.directions.shape[1] * (self.cells_per_ray + _MAX_HALVINGS)
        if not len(chosen) or self._count + len(chosen) > min(limit, MAX_CELLS):
            return False
        size = _BATCH // (SAMPLES - 1)
        for first in range(0, len(chosen), size):
            self._halve(chosen[first : first + size])
        return True

    def needles(self, weights: Array, level: float) -> Needles:
        if not self._needles.size:
            return Needles(0.0, 0.0)
        rays, values, heights, alone, masses = self._needles
        masses = masses * weights[rays.astype(np.intp)]
        # With nothing around it, a sample may be far down the side of a peak of any height.
        matter = (np.abs(values - level) < 10 * np.abs(heights)) | (alone > 0)
        crossing = (values > level) != (values - heights > level)
        return Needles(float(masses[matter].sum()), float(masses[crossing & (alone > 0)].sum()))

    def bracket(self, weights: Array, probability: float) -> tuple[float, float]:
        """Two levels between which the samples put the one exceeded with `probability`."""
        table = self.table
        mass = (table[INNER] - table[OUTER]) * weights[table[RAY].astype(np.intp)]

        def quantile(values: Array) -> float:
            order = np.argsort(-values)
            place = int(np.searchsorted(np.cumsum(mass[order]), probability))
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
        """The function at (k, n) or (k, 1) radii along n directions."""
        u = np.empty((len(radii), directions.shape[1], len(directions)))
        for axis, component in enumerate(directions):
            np.multiply(radii, component, out=u[..., axis])
        return self.field(u.reshape(-1, len(directions))).reshape(len(radii), -1)

    def _find_needles(self, scan: Array, first_ray: int) -> Array:
        found = _table.needles(scan)
        if not len(found):
            return np.empty((5, 0))
        row, ray = found[:, :2].T.astype(np.intp)
        mass = (self.tails[row - 1] - self.tails[row + 1]) / 2
        return np.array([ray + first_ray, scan[row, ray], found[:, 2], found[:, 3], mass])

    def _halve(self, chosen: NDArray[np.intp]) -> None:
        old, n = self._table[:, chosen], len(chosen)
        directions = self.directions[:, old[RAY].astype(np.intp)]
        middles = self._sample(old[START] + cells.MIDDLES * old[STEP], directions)
        new = _table.halved(old, middles, *self.caution)
        left, right = new[:, :n], new[:, n:]
        right[START] += (SAMPLES // 2) * old[STEP]
        left[OUTER] = right[INNER] = outside_ball(right[START], self.field.n_dim)
        cell = self._grow(n)
        self._table[:, chosen], self._table[:, cell : cell + n] = left, right

    def _grow(self, n: int) -> int:
        """Make room for n more cells, and return the first."""
        first, count = self._count, self._count + n
        if count > self._table.shape[1]:
            # A row length that is a power of two would put all rows in the same cache lines.
            size = max(min(count + count // 2, MAX_CELLS), count) | 8
            self._table, old = np.empty((ROWS, size)), self.table
            self._table[:, :first] = old
        self._count = count
        return first
