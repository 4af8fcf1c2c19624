"""The long-term integral of a response that is random within each sea state.

Along a ray the integrand is no longer 0 or 1, but the short-term probability above the level.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ecore.exceedance import _table, cells
from ecore.exceedance._table import (
    BEND,
    HIDDEN,
    HIGH,
    INNER,
    LOW,
    OUTER,
    RAY,
    ROWS,
    SAMPLES,
    START,
    STEP,
)
from ecore.exceedance.rays import Bundle, Reading
from ecore.exceedance.field import Field
from ecore.exceedance.integral import Integral, Settings
from ecore.simd._vector import ndtr
from ecore.types import Array

#: Given sea states, a function from a level to its short-term standard normal value in each.
Scatter: TypeAlias = Callable[[Array], Callable[[float], Array]]

#: Stands for an infinite standard normal value.
_FAR = 1e6
#: Below the first standard normal value a probability is 0, and above the second it is 1.
_IMPOSSIBLE, _CERTAIN = -20.0, 8.0
#: A turn of the standard normal value between samples that is too small to hide anything.
_GENTLE = 0.25


class _ScatterBundle(Bundle):
    """The table holds the median response, which shows where its resonances are."""

    def __init__(self, field: Field, scatter: Scatter, reach: float, step: float) -> None:
        super().__init__(field, cells.measure, cells.RESONANCES, reach, step)
        self._scatter = scatter
        self._prepared = 0

    def _prepare(self) -> None:
        """Work out all that does not depend on the level."""
        table, n_dim = self.table, self.field.n_dim
        self._rays = table[RAY].astype(np.intp)
        radii = table[START] + np.arange(SAMPLES)[:, None] * table[STEP]
        x = self.field.locate((radii[..., None] * self.directions.T[self._rays]).reshape(-1, n_dim))
        self._defined = np.isfinite(x).all(axis=1)
        self._normal_value = self._scatter(x[self._defined])
        density = radii ** (n_dim - 1) * np.exp(-radii * radii / 2)
        self._density = density / (cells.BOOLE * density).sum(axis=0)
        self._prepared = table.shape[1]

    def read(self, weights: Array, level: float) -> Reading:
        table = self.table
        if self._prepared != table.shape[1]:
            self._prepare()
        margins = np.full((ROWS, table.shape[1]), -_FAR)
        z = margins[:SAMPLES]
        z.reshape(-1)[self._defined] = np.clip(-self._normal_value(level), -_FAR, _FAR)
        above = ndtr(z)
        mean = (cells.BOOLE * self._density * above).sum(axis=0)
        doubt = cells.boole_error(self._density * (above - mean))

        margins[STEP] = table[STEP]
        _table.describe(margins, *self.caution)
        unexplained = np.where(
            8 * margins[HIDDEN] > margins[HIGH] - margins[LOW], margins[HIDDEN], 0
        )
        turn = np.maximum(unexplained, margins[BEND])
        settled = (margins[HIGH] < _IMPOSSIBLE) | (margins[LOW] > _CERTAIN)
        odd = np.flatnonzero((turn > _GENTLE) & ~settled)
        doubt[odd] += ndtr(margins[HIGH, odd] + turn[odd]) - ndtr(margins[LOW, odd] - turn[odd])
        # Where failure is certain or impossible at every sample, only the median shows skirts.
        doubt[settled & _table.suspect(table, level)] = 1.0

        whole = table[INNER] - table[OUTER]
        masses = np.bincount(self._rays, whole * mean, len(weights)).astype(np.float64)
        doubt *= whole * weights[self._rays]
        return Reading(float((masses * weights).sum()), float(doubt.sum()), masses, doubt)


class ScatterIntegral(Integral):
    """The distribution of a random response in one or two dimensions; `field` is its median."""

    def __init__(self, field: Field, settings: Settings, scatter: Scatter) -> None:
        super().__init__(field, settings, cells.RESONANCES)
        self._scatter = scatter

    def _bundle(self, reach: float, step: float) -> Bundle:
        return _ScatterBundle(self._field, self._scatter, reach, step)
