"""What nine evenly spaced samples say about a level, along a stretch of a ray."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecore.exceedance._measure import measure as measure
from ecore.exceedance._table import SAMPLES
from ecore.types import Array, Indices

#: The places, in steps, of the samples that halving adds.
MIDDLES = np.arange(0.5, SAMPLES - 1)[:, None]
#: The weights of Boole's rule over a cell, in steps.
BOOLE = np.array([7, 32, 12, 32, 14, 32, 12, 32, 7])[:, None] * (2 / 45)
_SIXTH = np.diff(np.eye(SAMPLES), 6, axis=0)


class Sensitivity(NamedTuple):
    """How readily unexplained roughness is taken for the flanks of a peak between samples."""

    #: Peaks of about this full width, in standard deviations, are still found on a slope.
    width: float
    #: The least height that is suspected, as a multiple of the roughness.
    factor: float


#: For functions that may have corners and jumps, and for those that may resonate too.
CORNERS, RESONANCES = Sensitivity(width=1.0, factor=1.0), Sensitivity(width=1e-3, factor=4.0)
#: The same beyond two dimensions, where there are too many rays to halve all their cells.
BROAD_RESONANCES = Sensitivity(width=1e-2, factor=4.0)

#: (table, chosen cells, dimensions, level, masses, errors): sets the chosen cells' probability
#: above the level, if every ray were theirs, and its error. `measure` is one.
Measure = Callable[[Array, Indices, int, float, Array, Array], None]


def boole_error(samples: Array) -> Array:
    """In steps: thirty times the error where the integrand is smooth, but a bound at a jump too."""
    return 0.7 * np.abs(np.einsum("ij,jk->ik", _SIXTH, samples)).max(axis=0)
