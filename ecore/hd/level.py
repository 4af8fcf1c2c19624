"""The level of the log density that leaves a given probability below it (eq. 5)."""

import math
from collections.abc import Callable
from functools import partial
from typing import Protocol

#: Levels closer than this, relatively, differ only by the rounding of a density.
_ROUNDING = 2e-14
#: Far below the log of any density that float64 holds: the search has failed.
_LOWEST = -2000.0
#: An interpolated change in probability is good to about one part in this.
_TRUSTED = 200


class Outside(Protocol):
    """The probability below a level: `exact`, or interpolated at no call of the model."""

    def __call__(self, level: float, *, exact: bool) -> float: ...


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


def correct_level(
    outside: Outside, alpha: float, level: float, known: float, rtol: float
) -> tuple[float, bool]:
    """As `find_level`, from a level whose exact probability is `known`, with few exact values.

    The interpolated probability, scaled to agree with the last exact one, proposes each level.
    """
    rough = partial(outside, exact=False)
    for _ in range(3):
        scale = rough(level) / known if known > 0 else 0.0
        if not scale > 0:
            break
        proposed, flat = find_level(rough, alpha * scale, level, rtol)
        if flat:
            break
        if abs(known / alpha - 1) < _TRUSTED * rtol:
            return proposed, False
        level, known = proposed, outside(proposed, exact=True)
    return find_level(partial(outside, exact=True), alpha, level, rtol)
