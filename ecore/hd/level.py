"""The level of the log density that leaves a given probability below it (eq. 5)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

#: Levels closer than this, relatively, differ only by the rounding of a density.
_ROUNDING = 2e-14
_LOWEST = -2000.0


@dataclass(frozen=True)
class Region:
    """A highest density region and the evidence for it."""

    log_level: float
    outside: float  # the probability below the level
    error: float  # of `outside`
    flat: bool  # the density is constant on a set that alpha would have to divide
    points: Array
    rings: list[Array] | None = None
    polygon_error: float = 0.0  # the probability between the rings and the level set
    faces: NDArray[np.intp] | None = None
    resolved: bool = True  # as `Rays.resolved`


def find_level(
    outside: Callable[[float], float], alpha: float, start: float, rtol: float
) -> tuple[float, bool]:
    """The level at which the rising function `outside` is alpha, and whether it jumps over alpha.

    At a jump the level is just below it, so that the region holds at least 1 - alpha.
    """
    low, high, stride = -math.inf, math.inf, 2.0
    level, slope, previous = start, 1.0, (math.nan, math.nan)
    while level > _LOWEST:
        probability = outside(level)
        miss = math.log(probability / alpha) if probability > 0 else -math.inf
        if abs(miss) <= rtol:
            return level, False
        low, high = (level, high) if miss < 0 else (low, level)
        rounding = _ROUNDING * max(1.0, abs(level))
        if high - low <= rounding:
            return low - 4 * rounding, True
        secant = (miss - previous[1]) / (level - previous[0])
        if 0 < secant < math.inf:
            slope = secant
        stalled = abs(miss) > 0.5 * abs(previous[1])
        previous = level, miss
        step = -miss / slope
        if math.isinf(high - low):
            stride *= 2
            size = stride if stalled and not secant > 0 else min(max(abs(step), rounding), stride)
            level += math.copysign(size, step)
        elif stalled or not low < level + step < high:
            level = (low + high) / 2
        else:
            level += step
    return _LOWEST, False
