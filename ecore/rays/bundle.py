"""The cells of many rays, and their refinement."""

import copy
import math
from typing import NamedTuple, Self

import numpy as np

from ecore.rays import cells
from ecore.rays.cells import HIGH, INNER, LOW, OUTER, RAY, ROWS, SAMPLES, START, STEP
from ecore.rays.field import Field
from ecore.sphere import outside_ball
from ecore.types import Array

#: With 152 bytes a cell, this bounds the memory.
MAX_CELLS = 2**20
#: Halvings allowed for each ray, on average. A noisy function would never stop asking for more.
_MAX_HALVINGS = 256
#: Radii closer than this differ by little more than rounding.
_MIN_STEP = 1e-14
#: Points in one call of the function: they stay in the cache, and Ctrl-C gets its turn.
_BATCH = 2**14

_MIDDLES = np.arange(0.5, SAMPLES - 1)[:, None]


class Reading(NamedTuple):
    """What a bundle says about one level."""

    value: float
    #: The error of `value` that comes from along the rays.
    doubt: float
    #: The probability along each ray, if every ray were that one.
    masses: Array
    #: Each cell's share of `doubt`.
    doubts: Array


class Bundle:
    """Rays from the origin out to `reach`, first sampled at most `step` apart."""

    def __init__(
        self, field: Field, gauge: cells.Gauge, caution: cells.Caution, reach: float, step: float
    ) -> None:
        self.field, self.gauge, self.caution = field, gauge, caution
        self.cells_per_ray = math.ceil(reach / step / (SAMPLES - 1))
        n_steps = self.cells_per_ray * (SAMPLES - 1)
        self.radii = np.arange(n_steps + 1) * (reach / n_steps)
        self.tails = outside_ball(self.radii, field.n_dim)
        self._clear()

    def _clear(self) -> None:
        self.directions = np.empty((self.field.n_dim, 0))
        #: The first samples, (radius, ray). Only the plane has a use for them.
        self.scan = np.empty((len(self.radii), 0))
        self._needles = np.empty((4, 0))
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

    def room(self) -> int:
        """How many more rays fit, leaving them room to be refined."""
        return (MAX_CELLS - self._count) // (self.cells_per_ray + 3)

    def read(self, weights: Array, level: float) -> Reading:
        return Reading(*self.gauge(self._table, self._count, weights, self.field.n_dim, level))

    def extend(self, directions: Array) -> None:
        """Add rays along the columns of `directions`."""
        known = self.directions.shape[1]
        self.directions = np.concatenate([self.directions, directions], axis=1)
        size = max(_BATCH // len(self.radii), 1)
        scans, needles = [self.scan], [self._needles]
        for first in range(0, directions.shape[1], size):
            scan = self._sample(self.radii[:, None], directions[:, first : first + size])
            self._append(self._first_cells(scan, known + first))
            needles.append(self._find_needles(scan, known + first))
            if self.field.n_dim == 2:
                scans.append(scan)
        self.scan, self._needles = np.concatenate(scans, axis=1), np.concatenate(needles, axis=1)

    def sharpen(self, reading: Reading, target: float) -> bool:
        """Halve the cells that keep the reading's doubt above `target`, if any can be."""
        doubts = reading.doubts
        chosen = np.flatnonzero(doubts > target / max(np.count_nonzero(doubts), 1))
        chosen = chosen[self._table[STEP, chosen] > _MIN_STEP]
        limit = self.directions.shape[1] * (self.cells_per_ray + _MAX_HALVINGS)
        if not len(chosen) or self._count + len(chosen) > min(limit, MAX_CELLS):
            return False
        size = _BATCH // (SAMPLES - 1)
        for first in range(0, len(chosen), size):
            self._halve(chosen[first : first + size])
        return True

    def needle_mass(self, weights: Array, level: float) -> float:
        """The probability around first samples that stand out alone, by enough to matter.

        Each is a feature narrower than the step that was hit by luck, so others may be missed.
        """
        rays, values, heights, masses = self._needles
        matter = np.abs(values - level) < 10 * heights
        return float((weights[rays[matter].astype(np.intp)] * masses[matter]).sum())

    def bracket(self, weights: Array, probability: float) -> tuple[float, float]:
        """Two levels between which the samples put the one exceeded with `probability`."""
        table = self.table
        mass = (table[INNER] - table[OUTER]) * weights[table[RAY].astype(np.intp)]

        def quantile(values: Array) -> float:
            order = np.argsort(-values)
            place = np.searchsorted(np.cumsum(mass[order]), probability)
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

    def _first_cells(self, scan: Array, first_ray: int) -> Array:
        n_rays, span = scan.shape[1], SAMPLES - 1
        new = np.empty((ROWS, self.cells_per_ray, n_rays))
        new[:span] = scan[:-1].reshape(-1, span, n_rays).swapaxes(0, 1)
        new[span] = scan[span::span]
        new[RAY] = np.arange(first_ray, first_ray + n_rays)
        new[START] = self.radii[:-1:span, None]
        new[STEP] = self.radii[1]
        new[INNER] = self.tails[:-1:span, None]
        new[OUTER] = self.tails[span::span, None]
        new[OUTER, -1] = 0.0
        table = new.reshape(ROWS, -1)
        cells.describe(table, self.caution)
        return table

    def _find_needles(self, scan: Array, first_ray: int) -> Array:
        # A lone sample gives second differences of 0, 1, -2, 1, 0; a kink or a jump does not.
        slope = scan[1:] - scan[:-1]
        second = slope[1:] - slope[:-1]
        size = np.abs(second)
        row, ray = np.nonzero(size[2:-2] > 8 * (size[:-4] + size[4:]))
        if not len(row):
            return np.empty((4, 0))
        middle, value = second[row + 2, ray], scan[row + 3, ray]
        flanks = np.maximum(second[row + 1, ray] / middle, second[row + 3, ray] / middle)
        lone = (flanks < -0.25) & (np.abs(middle) > 1e-6 * np.abs(value))
        mass = self.tails[row + 2] - self.tails[row + 4]
        return np.array([ray + first_ray, value, np.abs(middle) / 2, mass / 2])[:, lone]

    def _halve(self, chosen: Array) -> None:
        old, n, half = self._table[:, chosen], len(chosen), SAMPLES // 2
        directions = self.directions[:, old[RAY].astype(np.intp)]
        middles = self._sample(old[START] + _MIDDLES * old[STEP], directions)
        new = np.concatenate([old, old], axis=1)
        left, right = new[:, :n], new[:, n:]
        left[:SAMPLES:2], left[1:SAMPLES:2] = old[: half + 1], middles[:half]
        right[:SAMPLES:2], right[1:SAMPLES:2] = old[half:SAMPLES], middles[half:]
        right[START] += half * old[STEP]
        left[OUTER] = right[INNER] = outside_ball(right[START], self.field.n_dim)
        new[STEP] *= 0.5
        cells.describe(new, self.caution)
        self._table[:, chosen] = left
        self._append(right)

    def _append(self, new: Array) -> None:
        count = self._count + new.shape[1]
        if count > self._table.shape[1]:
            # Pages that are never written cost nothing, so growth in big leaps is the cheapest.
            grown = np.empty((ROWS, max(min(3 * count, MAX_CELLS), count)))
            grown[:, : self._count] = self.table
            self._table = grown
        self._table[:, self._count : count] = new
        self._count = count
