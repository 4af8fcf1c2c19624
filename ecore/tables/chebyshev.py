"""Interpolation at the extrema of a Chebyshev polynomial, which include both ends."""

from functools import cache

import numpy as np

from ecore.types import Array


@cache
def nodes(n: int) -> Array:
    """`n` ascending points from 0 to 1."""
    return np.sin(np.linspace(0.0, np.pi / 2, n)) ** 2


@cache
def transform(n: int) -> Array:
    """The matrix that takes a row of values at `nodes(n)` to a row of series coefficients."""
    matrix = np.cos(np.outer(np.linspace(np.pi, 0.0, n), np.arange(n))) * (2 / (n - 1))
    matrix[[0, -1], :] /= 2
    matrix[:, [0, -1]] /= 2
    return matrix


@cache
def weights(n: int) -> Array:
    """The Clenshaw-Curtis weights of `nodes(n)`; they sum to 1."""
    even = np.arange(0, n, 2)
    return (transform(n)[:, even] / (1.0 - even**2)).sum(axis=1)
