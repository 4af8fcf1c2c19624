"""Weights for a record whose rate of reporting depends on the weather."""

from dataclasses import replace

from pyecx._reporting import uneven_rate
from pyecx.fitting.observations import Observations


def evened(data: Observations) -> tuple[Observations, list[str]]:
    """Counts by the time that each row stands for, and a note, where equal rows would mislead.

    Other data, and any that have weights, come back as they are.
    """
    if data.time is None or data.counts is not None or data.state_hours is None:
        return data, []
    if (found := uneven_rate(data.columns, data.time)) is None:
        return data, []
    lengths, cause = found
    kept = lengths > 0  # rows amid others of the same time stand for none
    columns = {name: x[kept] for name, x in data.columns.items()}
    counts = lengths[kept] / data.state_hours
    return replace(data, columns=columns, counts=counts, time=data.time[kept]), [
        f"{cause} Each row is weighted by the time that it stands for."
    ]
