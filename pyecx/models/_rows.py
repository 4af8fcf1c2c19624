"""Notices a user's function whose value in one row depends on the other rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ecore.maps import Maps
from ecore.types import Array
from pyecx.models._warn import warn_caller

#: From calms to the worst storms, since a function may mix rows in either alone.
_SCORES = np.array([-4.0, 0.0, 2.0, 4.0, 7.0])
#: Above the rounding of a function that works in single precision.
_RTOL = 1e-5


def probe_points(maps: Maps) -> Array:
    """A few states of a model; none if it fails there, which its use will then explain."""
    try:
        x = maps.from_normal(np.repeat(_SCORES[:, None], maps.n_dim, axis=1))
    except ValueError:
        return np.empty((0, maps.n_dim))
    return x[np.isfinite(x).all(axis=1)]


def check_rows(title: str, function: Callable[..., Any], points: Array) -> None:
    """Warn if a function of the columns gives other values for the points one at a time."""
    try:
        with np.errstate(all="ignore"):
            together = np.asarray(function(*points.T.copy()), float)
            alone = np.hstack([function(*point[:, None].copy()) for point in points])
            differs = np.abs(together - alone) > _RTOL * np.abs(alone)
    except Exception:  # its use will explain that too
        return
    if differs.any():
        warn_caller(
            f"{title} gives other values for the same points when they come one at a time, so "
            "results depend on how they are grouped: use np.where and np.maximum, not if and max"
        )
