"""A wave period t and the steepness s = 2 pi h / (g t**2) that it gives a wave height h."""

import math

import numpy as np

from ecore.types import Array

_FACTOR = math.tau / 9.81


def steepness_of(height: Array, period: Array) -> Array:
    """The steepness; infinite where the period is not above zero."""
    with np.errstate(all="ignore"):
        return np.where(period <= 0, np.inf, _FACTOR * height / period**2)


def period_of(height: Array, steepness: Array) -> Array:
    """The inverse of `steepness_of`."""
    return np.sqrt(_FACTOR * height / steepness)


def period_logpdf(log_density: Array, steepness: Array, period: Array) -> Array:
    """The period's log density, from that of the steepness."""
    outside = (steepness == 0) | (steepness == np.inf)
    return np.where(outside, -np.inf, log_density + np.log(2 * steepness / period))
