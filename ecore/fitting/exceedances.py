"""Whether more observations pass a limit than a model allows."""

import math

import numpy as np

from ecore.types import Array


def n_episodes(hours: Array, separation: float) -> int:
    """The groups of ascending times that lie more than `separation` apart."""
    return int(np.count_nonzero(np.diff(hours) > separation)) + bool(len(hours))


def poisson_tail(count: float, mean: float) -> float:
    """The probability of at least `count`, which need not be whole, for a count over 2 means.

    This is the incomplete gamma function's series, which then gains a bit with each term. Loading
    SciPy's would add a fifth to the command's time.
    """
    if mean <= 0:
        return 0.0
    series = 1 + float(np.cumprod(mean / (count + np.arange(1, 55))).sum())
    return series * math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))
