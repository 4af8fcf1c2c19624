"""Warnings about a model, from deep inside a call."""

import math
import sys
import warnings
from types import FrameType
from typing import TYPE_CHECKING

from pyecx.errors import AccuracyWarning

if TYPE_CHECKING:
    from ecore.maps import Integrals


def warn_caller(message: str) -> None:
    """Warn, and point at the line that called pyecx."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("pyecx", "ecore", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)


def check_total(integrals: "Integrals") -> None:
    """Warn if the numerical transform of a model has lost some of its probability."""
    if not integrals.total_is_one:
        warn_caller(
            "the numerical Rosenblatt transform finds a total probability of "
            f"{math.exp(integrals.first.log_total):.9g}, not 1: the density has a feature too "
            "narrow for it, or is undefined in places. IFORM and ISORM contours may be inaccurate"
        )
