"""What the search for a highest density region returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecore.hd.extremes import ExtremeSearch
from ecore.types import Array


@dataclass(frozen=True)
class Shape:
    """The boundary of a region."""

    points: Array
    rings: list[Array] | None = None
    polygon_error: float = 0.0  # the probability between the rings and the level set
    faces: NDArray[np.intp] | None = None
    search: ExtremeSearch | None = None  # None where `points` hold the extremes


@dataclass(frozen=True)
class Region:
    """A highest density region and the evidence for it."""

    log_level: float
    outside: float  # the probability below the level
    error: float  # of `outside`
    flat: bool  # the density is constant on a set that alpha would have to divide
    shape: Shape
    resolved: bool  # as `Rays.resolved`
