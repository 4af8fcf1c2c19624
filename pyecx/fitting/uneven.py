"""Weights for a record whose rate of reporting depends on the weather."""

from dataclasses import replace

import numpy as np

from ecore.fitting import durations, oversampling
from pyecx.fitting.observations import Observations

# This much changes a probability by a fifth, and so a 50-year value by about 1 %.
_TOLERATED = 1.2


def evened(data: Observations) -> tuple[Observations, list[str]]:
    """Counts by the time that each row stands for, and a note, where equal rows would mislead.

    Other data, and any that have weights, come back as they are.
    """
    if data.time is None or data.counts is not None or data.state_hours is None:
        return data, []
    hours = (data.time - data.time[0]) / np.timedelta64(1, "h")
    if (lengths := durations(hours)) is None:
        return data, []
    for name, x in data.columns.items():
        ratio = oversampling(x, hours, lengths)
        if max(ratio, 1 / ratio) > _TOLERATED:
            kept = lengths > 0  # rows amid others of the same time stand for none
            columns = {key: values[kept] for key, values in data.columns.items()}
            counts = lengths[kept] / data.state_hours
            return replace(data, columns=columns, counts=counts, time=data.time[kept]), [
                f"The record reports {'more' if ratio > 1 else 'less'} often in storms: where "
                f"{name} is high, {ratio:.2g} times as often as usual. Each row is weighted by "
                "the time that it stands for."
            ]
    return data, []
