"""Confidence intervals from a block bootstrap, for records that hold only a few blocks.

Percentiles of the refits are too narrow there, and most of all on the side of the long tail: a
record that missed the large storms gives both a low estimate and a small spread.
"""

import math

import numpy as np

from ecore.types import Array

# With a long tail, a spread is known about as well as that of half as many normal values. Up to a
# dozen blocks, each is long enough to be nearly normal. Past 40, Student's t is nearly normal.
_FEW_GROUPS, _MOST_GROUPS = 12, 40
# Refits are pulled in to this many robust standard deviations, so that one wild fit counts little.
_WINSOR = 4.0
# The standard deviation of a normal variable over its median absolute deviation.
_MAD = 1.4826


def n_groups(n_blocks: float) -> int:
    """How many independent parts a record counts as; the jackknife leaves out each in turn."""
    return max(round(min(n_blocks, max(_FEW_GROUPS, n_blocks / 2), _MOST_GROUPS)), 2)


def _half_width(n_refits: int, n_blocks: float, level: float) -> float:
    """In standard deviations of the refits, whose variance is short by one block's part."""
    from scipy import special

    freedom = 1 / (1 / (n_groups(n_blocks) - 1) + 1 / (n_refits - 1))
    return -special.stdtrit(freedom, (1 - level) / 2) / math.sqrt(1 - 1 / n_blocks)


def expanded_tail(n_refits: int, n_blocks: float, level: float) -> float:
    """The share of the refits that lies beyond each end of the interval, if they are normal."""
    from scipy import special

    return float(special.ndtr(-_half_width(n_refits, n_blocks, level)))


def confidence_interval(
    estimate: Array, refits: Array, jackknife: Array, n_blocks: float, level: float
) -> tuple[Array, Array]:
    """The lower and upper ends for d quantities, from (n, d) refits and (m, d) jackknife fits.

    Student's interval round the bias-corrected estimate is lengthened on the skewed side, by the
    Cornish-Fisher term of a studentised mean. It is never narrower than the percentile interval.
    """
    middle = np.median(refits, axis=0)
    reach = _WINSOR * _MAD * np.median(np.abs(refits - middle), axis=0)
    tamed = np.clip(refits, middle - reach, middle + reach)
    centre, spread = 2 * estimate - tamed.mean(axis=0), tamed.std(axis=0, ddof=1)
    half = _half_width(len(refits), n_blocks, level)

    influence = jackknife.sum(axis=0) / max(len(jackknife), 1) - jackknife
    skewness = (influence**3).sum(axis=0) / ((influence**2).sum(axis=0) ** 1.5 + 1e-300)
    if len(jackknife) and n_blocks <= 2 * _MOST_GROUPS:
        # Few blocks tell the spread poorly, so the jackknife has a say. One wild fit among its
        # own must not set the width.
        variance = (influence**2).sum(axis=0) * (1 - 1 / len(jackknife)) * (1 - 1 / n_blocks)
        spread = np.clip(np.sqrt(variance), spread, 2 * spread)
    # The term is second order: with very few blocks or refits it must not outgrow the first.
    shift = np.clip(skewness * (2 * half**2 + 1) / 6, -half, half)

    low, high = np.quantile(refits, [(1 - level) / 2, (1 + level) / 2], axis=0)
    low = np.minimum(low, centre + spread * (np.minimum(shift, 0) - half))
    high = np.maximum(high, centre + spread * (np.maximum(shift, 0) + half))
    return np.where(refits.min(axis=0) >= 0, np.maximum(low, 0), low), high
