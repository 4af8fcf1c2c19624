"""How much time a record observed, and in which months."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

#: Loggers stamp a state a minute or two late: steps within this share of each other are equal.
_JITTER = 0.1
#: Two steps in a row can be equal by chance where states are missing, but hardly this many.
_RUN = 8
#: Stretches at another step count once they change the observed time by this share. Less moves a
#: return value by a twentieth of the tail's scale, far less than its standard error.
_MATERIAL = 0.05
#: A longer step can hide a whole storm, so it is a gap however often it recurs.
_DAY = 86400
#: This many steps show a share of them to about 1 %.
_SAMPLE = 4096


class Observed(NamedTuple):
    """In seconds."""

    total: float
    #: In gaps of up to a day, which hide a storm only in part.
    short_gaps: float
    #: The step that most rows keep.
    step: float
    #: The shortest and longest step that the record keeps up, if it has more than one.
    mixed: tuple[float, float] | None
    #: The share of the steps that are no multiple of the step in force.
    uneven: float
    #: (12,): the observed time in each calendar month.
    by_month: Array


def _stretches(steps: NDArray[np.int64]) -> tuple[NDArray[np.intp], Array]:
    """The first row of each stretch that keeps one step, and that step."""
    change = np.diff(steps)
    np.abs(change, out=change)
    change *= round(1 / _JITTER)
    starts = np.append(0, np.flatnonzero(change > steps[1:]) + 1)
    counts = np.diff(starts, append=len(steps))
    means = np.add.reduceat(steps, starts) / counts
    kept = (counts >= _RUN) & (means <= _DAY)
    # Stamps that are a little off leave a mean step a little off its whole minutes.
    minutes = 60 * np.rint(means / 60)
    return starts[kept], np.where(np.abs(means - minutes) < 0.01 * means, minutes, means)[kept]


def observed_time(seconds: NDArray[np.int64]) -> Observed:
    """Each of two or more rows stands for the step then in force, so gaps count for nothing."""
    n, steps = len(seconds), np.diff(seconds)
    starts, held = _stretches(steps)
    # An odd stride does not keep in step with a daily pattern.
    sample = steps[:: n // _SAMPLE | 1]
    if len(held):
        starts[0] = 0
        rows = np.diff(starts, append=n)
        order = np.argsort(held)
        step = float(held[order][np.searchsorted(rows[order].cumsum(), n / 2)])
    else:
        values, counts = np.unique(sample, return_counts=True)
        step = float(values[counts.argmax()])
    mixed = None
    if len(held) and rows @ np.abs(held - step) > _MATERIAL * n * step:
        mixed = float(held.min()), float(held.max())
    else:
        starts, held, rows = np.zeros(1, np.intp), np.array([step]), np.array([n])
    multiples = sample / held.min()
    uneven = float(np.mean(np.abs(multiples - np.maximum(np.rint(multiples), 1)) > 2 * _JITTER))

    first, last = seconds[[0, -1]].astype("datetime64[s]").astype("datetime64[M]")
    months = np.arange(first, last + 2)
    edges = np.searchsorted(seconds, months.astype("datetime64[s]").astype(np.int64))
    elapsed = np.interp(edges, np.append(starts, n), np.append(0, (rows * held).cumsum()))
    by_month = np.bincount(months[:-1].astype(np.int64) % 12, np.diff(elapsed), 12)
    long_gaps = steps[steps > _DAY]
    bridged = seconds[-1] - seconds[0] - long_gaps.sum() + step * (len(long_gaps) + 1)
    total = float(elapsed[-1])
    return Observed(total, float(bridged - total), step, mixed, uneven, np.asarray(by_month, float))
