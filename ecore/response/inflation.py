"""The exceedance probability at which a contour gives a wanted response."""

import functools
import math
from collections.abc import Callable

from ecore.search.brent import brent

#: Of the logarithm of alpha: about the error that a long-term response at rtol = 1e-6 leaves.
_TOLERANCE = 1e-6


class UnreachableError(ValueError):
    """Even at the end of its range, `alpha`, the contour gives only `value`."""

    def __init__(self, alpha: float, value: float) -> None:
        super().__init__(alpha, value)
        self.alpha, self.value = alpha, value


def matching_alpha(
    largest: Callable[[float], float],
    start: tuple[float, float],
    target: float,
    target_error: float,
    limits: tuple[float, float],
) -> tuple[float, float]:
    """The alpha within `limits` at which `largest` falls to `target`, and its relative error.

    `start` is one alpha and its value of `largest`.
    """
    lowest, highest = map(math.log, limits)
    near = first = math.log(start[0])

    @functools.cache
    def surplus(log_alpha: float) -> float:
        return (start[1] if log_alpha == first else largest(math.exp(log_alpha))) - target

    short = surplus(near) < 0
    step = -1.0 if short else 1.0
    while (surplus(far := min(max(near + step, lowest), highest)) < 0) == short:
        if far in (lowest, highest):
            raise UnreachableError(math.exp(far), surplus(far) + target)
        near, step = far, 1.5 * step
    root = brent(surplus, near, far, _TOLERANCE)
    slope = abs((surplus(far) - surplus(near)) / (far - near))
    # The factor of 2 allows for the slope at the root being less than the mean one.
    error = 2 * (target_error + abs(surplus(root))) / slope if slope else math.inf
    return math.exp(root), error + _TOLERANCE
