"""Warnings from deep inside a call."""

import sys
import warnings
from types import FrameType

from pyecx.errors import AccuracyWarning


def warn_caller(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Warn, and point at the line that called pyecx."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("pyecx", "ecore", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
