"""The limit at which waves break, from DNV-RP-C205."""

import math

import numpy as np

from ecore.types import Array

#: For each period: two periods in seconds, and the limiting steepness up to one and from the other.
LIMITS = {"tz": ((6.0, 12.0), (1 / 10, 1 / 15)), "tp": ((8.0, 15.0), (1 / 15, 1 / 25))}


def breaking_height(name: str, period: Array) -> Array:
    """The largest hs in metres that a sea state can have at this tz or tp, in seconds."""
    steepness = np.interp(period, *LIMITS[name])
    return steepness * 9.81 * np.maximum(period, 0) ** 2 / (2 * math.pi)
