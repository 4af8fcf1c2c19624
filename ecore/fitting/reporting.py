"""How long each row of an unevenly sampled series stands for, and whether that matters."""

import numpy as np

from ecore.types import Array

# A step longer than this quantile of the steps is a gap, and no rate of reporting.
_LONGEST_STEP = 0.95
# The shares of the rows that count as high, and the fewest rows from which to judge.
_HIGH_SHARES, _FEWEST_HIGH = (0.3, 0.1, 0.01), 30
_YEAR_HOURS = 8766.0


def durations(hours: Array) -> Array | None:
    """The time from halfway to the row before to halfway to the next; None if all are equal."""
    steps = np.diff(hours)
    if len(steps) < _FEWEST_HIGH or np.mean(steps <= steps.min() * (1 + 1e-9)) >= _LONGEST_STEP:
        return None
    longest = np.quantile(steps, _LONGEST_STEP, method="higher")
    steps = np.minimum(np.pad(steps, 1, mode="edge"), longest)
    return (steps[:-1] + steps[1:]) / 2 if longest > 0 else None


def oversampling(x: Array, hours: Array, lengths: Array) -> float:
    """How many times as often as other rows of their year the high values of x are reported.

    Of several meanings of "high", the one furthest from 1 counts. Comparing within years passes
    over a lasting change of rate, which favours some years but no kind of weather.
    """
    year = ((hours - hours[0]) / _YEAR_HOURS).astype(np.intp)
    usual = (np.bincount(year, lengths) / np.maximum(np.bincount(year), 1))[year]
    ratios = [1.0]
    for level in np.quantile(x, [1 - share for share in _HIGH_SHARES]):
        high = x > level
        if np.count_nonzero(high) >= _FEWEST_HIGH and lengths[high].any():
            ratios.append(float(usual[high].sum() / lengths[high].sum()))
    return max(ratios, key=lambda ratio: max(ratio, 1 / ratio))
