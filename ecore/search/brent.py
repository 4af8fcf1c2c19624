"""Brent's method for one root. Importing SciPy's takes as long as a hundred long-term responses."""

import math
import sys
from collections.abc import Callable


def brent(function: Callable[[float], float], a: float, b: float, tolerance: float) -> float:
    """A point within `tolerance` of a change of sign between a and b."""
    fa, fb = function(a), function(b)
    if fa == 0:
        return a
    # b is the best point, a the one before it, and c the last one on the other side of the root.
    c, fc = a, fa
    step = earlier = b - a
    while True:
        if (fb > 0) == (fc > 0):
            c, fc = a, fa
            step = earlier = b - a
        if abs(fc) < abs(fb):
            a, fa, b, fb, c, fc = b, fb, c, fc, b, fb
        least, half = tolerance / 2 + 2 * sys.float_info.epsilon * abs(b), (c - b) / 2
        if fb == 0 or abs(half) < least:
            return b
        trial = math.inf
        if abs(earlier) > least and abs(fb) < abs(fa):
            slope = (fa - fb) / (a - b)
            if a == c:
                trial = -fb / slope if slope else math.inf
            elif scale := slope * (other := (fc - fb) / (c - b)) * (fc - fa):
                trial = -fb * (fc * other - fa * slope) / scale
        if 2 * abs(trial) < min(abs(earlier), 3 * abs(half) - least):
            earlier, step = step, trial
        else:
            earlier = step = half
        a, fa = b, fb
        b += step if abs(step) > least else math.copysign(least, half)
        fb = function(b)
