"""What the sea can do: the limits against which data and fitted models are checked."""

import math
import re

import numpy as np

from ecore.types import Array
from pyecx.fitting.observations import Observations

#: For each variable that cannot be negative, a value that no sea state comes near: about twice
#: the largest ever measured, in m, s and m/s.
CEILINGS = {"hs": 50.0, "tz": 60.0, "tp": 60.0, "te": 60.0, "wind_speed": 150.0}
#: What to try after a poor fit.
ADVICE = "The structure 'flexible' follows the data more closely."

# Rounding and a hindcast's packing can leave calms just below zero: a part of the largest value.
_NOISE = 0.01
_ANGLE = re.compile(
    r"^(?!.*spread).*(direction|heading|(^|_)(w?dir[mp]?|mwd|theta)($|_))", re.IGNORECASE
)


def ceiling(name: str) -> float | None:
    """The entry of `CEILINGS` for a name in any case."""
    return CEILINGS.get(name.strip().lower())


def is_angle(name: str) -> bool:
    """Whether a variable's name says that it is a direction, which has no largest value."""
    return _ANGLE.search(name) is not None


def in_degrees(name: str, x: Array) -> bool:
    """Whether angles lie within 360 of each other, and are too large to be in radians.

    Radians may have been unwrapped over a few turns, and theta is in radians by definition.
    """
    large = np.ptp(x) > 3 * math.tau or (is_angle(name) and np.abs(x).max() > 2 * math.tau)
    return bool(large and np.ptp(x) <= 360 and name != "theta")


def require_possible_data(data: Observations) -> None:
    """Refuse negative values of a variable that cannot have any."""
    for name, x in data.columns.items():
        if ceiling(name) and x.min() < min(-_NOISE * x.max(), 0):
            raise ValueError(
                f"cannot fit {name} to these data: its values must be at least 0, got {x.min():g} "
                f"({data.count(x < 0):,.0f} below in all); drop the rows that hold a code for "
                "missing values"
            )
