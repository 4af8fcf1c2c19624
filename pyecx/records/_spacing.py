"""The duration of a sea state, from the times of the valid ones."""

import math
from numbers import Real

import numpy as np
from numpy.typing import NDArray

# Loggers stamp a state a minute or two late; steps this close to a usual one count as it.
_USUAL_SECONDS = 60 * np.array([10, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440])
_JITTER = 0.05
# Two steps in a row can be equal by chance where states are missing, but hardly this many.
_RUN = 8


def checked_hours(state_hours: object) -> float | None:
    if state_hours is None:
        return None
    if isinstance(state_hours, bool) or not isinstance(state_hours, Real):
        raise TypeError(f"state_hours must be a number, got {state_hours!r}")
    if not 0 < float(state_hours) < math.inf:
        raise ValueError(f"state_hours must be positive and finite, got {state_hours!r}")
    return float(state_hours)


def _regular(seconds: NDArray[np.int64]) -> bool:
    """Whether all steps are equal, as in a hindcast. Blocks that fit the cache save a long copy."""
    blocks = (seconds[start : start + 2**15 + 1] for start in range(0, len(seconds), 2**15))
    return all((np.diff(block) == seconds[1] - seconds[0]).all() for block in blocks)


def _steps(seconds: NDArray[np.int64]) -> NDArray[np.int64]:
    steps = np.diff(seconds)
    shortest, longest = steps.min(), steps.max()
    for usual in (usual for usual in _USUAL_SECONDS if shortest / 2 < usual < 2 * longest):
        steps[(steps >= usual * (1 - _JITTER)) & (steps <= usual * (1 + _JITTER))] = usual
    return steps


def _commonest(steps: NDArray[np.int64]) -> int:
    if 2 * np.count_nonzero(steps == (middle := steps[len(steps) // 2])) > len(steps):
        return int(middle)  # a majority, as in most records, needs no sorting
    values, counts = np.unique(steps, return_counts=True)
    return int(values[np.argmax(counts)])


def usual_hours(seconds: NDArray[np.int64]) -> float | None:
    """The commonest step between increasing times, which gaps do not change."""
    if len(seconds) < 2:
        return None
    return _commonest(_steps(seconds[:2] if _regular(seconds) else seconds)) / 3600


def doubt(seconds: NDArray[np.int64]) -> str | None:
    """Why the commonest step may not be the duration of every state, if there is a reason."""
    if len(seconds) < 3 * _RUN or _regular(seconds):
        return None
    steps = _steps(seconds)
    usual = _commonest(steps)
    starts = np.flatnonzero(np.append(True, steps[1:] != steps[:-1]))
    lengths = np.diff(starts, append=len(steps))
    other = (lengths >= _RUN) & (steps[starts] != usual)
    if lengths[other].sum() > 0.05 * len(steps):
        step = _commonest(np.repeat(steps[starts][other], lengths[other]))
        return (
            f"most sea states are {usual / 3600:.4g} h apart, but long stretches are "
            f"{step / 3600:.4g} h apart, so the denser part may weigh more in a fit"
        )
    if np.count_nonzero(steps % usual) > 0.25 * len(steps):
        return f"the sea states are unevenly spaced; the commonest step is {usual / 3600:.4g} h"
    return None
