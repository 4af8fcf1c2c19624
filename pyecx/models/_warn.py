"""Warnings about a model, from deep inside a call."""

import math
from typing import TYPE_CHECKING

from pyecx._warn import warn_caller as warn_caller

if TYPE_CHECKING:
    from ecore.maps import Integrals


def check_total(integrals: "Integrals") -> None:
    """Warn if the numerical transform of a model has lost some of its probability."""
    if not integrals.total_is_one:
        warn_caller(
            "the numerical Rosenblatt transform finds a total probability of "
            f"{math.exp(integrals.first.log_total):.9g}, not 1: the density has a feature too "
            "narrow for it, or is undefined in places. IFORM and ISORM contours may be inaccurate"
        )
