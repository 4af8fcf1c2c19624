"""Randomised Sobol points on a sphere, for integrals over the directions of up to five variables.

`scipy.stats.qmc` has the same sequence, but takes longer to import than a contour takes to build.
"""

import numpy as np
from numpy.typing import NDArray

from ecore.geometry.sphere import from_cube
from ecore.types import Array

_BITS = 30
#: For each axis after the first: its primitive polynomial's terms, as lags, and its first numbers.
_RECURRENCES = (((1,), (1,)), ((1, 2), (1, 3)), ((2, 3), (1, 3, 1)))


def _generators() -> NDArray[np.int64]:
    """(_BITS, 4): what each bit of an index adds to each coordinate, modulo 2."""
    columns = [[1] * _BITS]
    for lags, first in _RECURRENCES:
        numbers = list(first)
        while len(numbers) < _BITS:
            number = numbers[-len(first)]
            for lag in lags:
                number ^= numbers[-lag] << lag
            numbers.append(number)
        columns.append(numbers)
    return np.array(columns, dtype=np.int64).T << np.arange(_BITS - 1, -1, -1)[:, None]


_GENERATORS = _generators()


def cube_points(start: int, stop: int, shifts: NDArray[np.int64]) -> Array:
    """Those points of the sequence, once for each row of digital `shifts`: (copies, n, axes)."""
    index = np.arange(start, stop)[:, None]
    digits = np.zeros((stop - start, shifts.shape[1]), dtype=np.int64)
    for bit in range((stop - 1).bit_length()):
        digits ^= (index >> bit & 1) * _GENERATORS[bit, : shifts.shape[1]]
    return ((digits ^ shifts[:, None]) + 0.5) / 2**_BITS


def directions(start: int, stop: int, d: int, copies: int, seed: int) -> Array:
    """(copies * (stop - start), d) unit vectors: each independent copy of those points in turn."""
    shifts = np.random.default_rng(seed).integers(1 << _BITS, size=(copies, d - 1))
    return from_cube(*cube_points(start, stop, shifts).reshape(-1, d - 1).T)
