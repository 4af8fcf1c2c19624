"""The AND and OR contours of a sample, which are staircases.

Like a quantile, each of their points (a, b) has at most n alpha rows beyond it, and more than that
once the rows that equal a or b count too.
"""

import math

import numpy as np

from ecore.quadrants._stairs import running_kth_largest
from ecore.types import Array


def _largest(values: Array, k: int) -> float:
    return float(np.partition(values, -k)[-k])


def _steps(a: Array, b: Array, k: int, floor: Array) -> Array:
    """The edge of the points that k rows equal or exceed in both variables, down to `floor`."""
    order = np.argsort(-a)
    a, level = a[order][k - 1 :], running_kth_largest(b[order], k)
    last = np.append(a[1:] != a[:-1], True)  # rows with one value of a arrive together
    a, level = a[last], level[last]
    rises = np.append(True, level[1:] > level[:-1])
    a, level = np.append(a[rises], floor[0]), np.append(floor[1], level[rises])
    corners = np.column_stack([np.repeat(a, 2)[:-1], np.repeat(level, 2)[1:]])
    return corners[np.append(True, np.diff(corners, axis=0).any(axis=1))]


def staircase(a: Array, b: Array, alpha: float, both: bool) -> tuple[Array, Array]:
    """The corners, by falling first variable, and the low corner of the sample's box."""
    allowed = math.floor(len(a) * alpha * (1 + 1e-12))  # 0.29 * 100 falls short of 29
    low = np.array([a.min(), b.min()])
    if both:
        # Only rows that lie beyond a point of the region, in one variable or both, can matter.
        a0 = _largest(a, max(math.isqrt(len(a) * (allowed + 1)), allowed + 1))
        rows = (a >= a0) | (b > _largest(b[a >= a0], allowed + 1))
        return _steps(a[rows], b[rows], allowed + 1, low), low
    # All but `allowed` rows are at most (a, b): the same staircase, seen from the other side.
    rows = (a >= _largest(a, allowed + 1)) | (b >= _largest(b, allowed + 1))
    top = np.array([a.max(), b.max()])
    return -_steps(-a[rows], -b[rows], int(rows.sum()) - allowed, -top)[::-1], low
