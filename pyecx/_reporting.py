"""Finds a record whose rate of reporting depends on the weather."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecore import fitting
from ecore.types import Array

# This much changes a probability by a fifth, and so a 50-year value by about 1 %.
_TOLERATED = 1.2


def uneven_rate(
    columns: Mapping[str, NDArray[Any]], time: NDArray[np.datetime64]
) -> tuple[Array, str] | None:
    """The hours that each row stands for and a sentence on it, where equal rows would mislead."""
    hours = (time - time[:1]) / np.timedelta64(1, "h")
    order = np.argsort(hours, kind="stable") if (hours[1:] < hours[:-1]).any() else slice(None)
    if not np.isfinite(hours).all() or (ordered := fitting.durations(hours[order])) is None:
        return None
    lengths = np.empty_like(ordered)
    lengths[order] = ordered
    hours -= hours.min()
    for name, x in columns.items():
        ratio = fitting.oversampling(x, hours, lengths)
        if max(ratio, 1 / ratio) > _TOLERATED:
            return lengths, (
                f"The record reports {'more' if ratio > 1 else 'less'} often in storms: where "
                f"{name} is high, {ratio:.2g} times as often as usual."
            )
    return None
