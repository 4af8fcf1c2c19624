"""The limit at which waves break, from DNV-RP-C205."""

import math

import numpy as np

from ecore.types import Array

#: For each period: two periods in seconds, and the limiting steepness up to one and from the other.
LIMITS = {"tz": ((6.0, 12.0), (1 / 10, 1 / 15)), "tp": ((8.0, 15.0), (1 / 15, 1 / 25))}
# DNV gives none for te, which is 0.9 tp in a JONSWAP sea.
LIMITS["te"] = ((0.9 * 8.0, 0.9 * 15.0), (1 / 15 / 0.9**2, 1 / 25 / 0.9**2))


def breaking_height(name: str, period: Array) -> Array:
    """The largest hs in metres that a sea state can have at this tz, tp or te, in seconds."""
    steepness = np.interp(period, *LIMITS[name])
    return steepness * 9.81 * np.maximum(period, 0) ** 2 / (2 * math.pi)
