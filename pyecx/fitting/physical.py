"""What the sea can do: the limits against which data and fitted models are checked."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array
from pyecx.fitting.named import PERIODS
from pyecx.fitting.observations import Observations

#: For each variable that cannot be negative, a value that no sea state comes near: about twice
#: the largest ever measured, in m, s and m/s.
CEILINGS = {"hs": 50.0, "tz": 60.0, "tp": 60.0, "te": 60.0, "wind_speed": 150.0}
#: What to try after a poor fit.
ADVICE = "The structure 'flexible' follows the data more closely."

# Rounding and a hindcast's packing can leave calms just below zero: a part of the largest value.
_NOISE = 0.01
# The smallest usual code for a missing value. It lies below the ceiling of a wind speed.
_SMALLEST_CODE = 99.0
# Values this many times the largest possible one are not its neighbours in some other unit.
_GAP = 2.0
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
    """Refuse values that a variable cannot have: negative ones, and a few far above the rest."""
    for name, x in data.columns.items():
        if (limit := ceiling(name)) is None:
            continue
        largest, limit = x.max(), min(limit, _SMALLEST_CODE)
        if x.min() < min(-_NOISE * largest, 0):
            fault = f"must be at least 0, got {x.min():g} ({data.count(x < 0):,.0f} below in all)"
        elif largest >= limit and _stand_apart(x, above := x >= limit):
            fault = (
                f"must be below {limit:g}, got {largest:g} ({data.count(above):,.0f} such in all, "
                f"and the others end at {x[~above].max():g})"
            )
        else:
            continue
        raise ValueError(
            f"cannot fit {name} to these data: its values {fault}; drop the rows that hold a code "
            "for missing values"
        )


def _stand_apart(x: Array, above: NDArray[np.bool_]) -> bool:
    """Whether the marked values are few or all equal, and a gap parts them from the rest."""
    gap = 0 < _GAP * x.max(where=~above, initial=0.0) < x[above].min()
    return bool(gap and (above.mean() < 0.5 or np.ptp(x[above]) == 0))


def periods_in_another_unit(data: Observations) -> list[str]:
    """A sentence for each period whose ordinary values no wave has.

    Heights and speeds are not checked: they are fitted in any unit, such as cm or knots.
    """
    return [
        f"Most values of {name} are above {limit:g} s (the largest is {x.max():.4g}), which no "
        "wind wave or swell has. Check the column and its unit."
        for name, x in data.columns.items()
        if name.strip().lower() in PERIODS
        and (limit := ceiling(name))
        and data.count(x > limit) > data.total / 2
    ]
