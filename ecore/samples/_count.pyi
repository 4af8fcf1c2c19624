from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ecore.samples._grid import Grid
from ecore.samples._sources import Source
from ecore.types import Array

INSIDE: int
OUTSIDE: int
UNSURE: int

def first_not_finite(source: Source, start: int, stop: int) -> tuple[int, list[float]] | None: ...
def count_beyond(
    bounds: Array, sign: float, source: Source, start: int, stop: int
) -> NDArray[np.int64]: ...
def count_outside(
    contains: Callable[[Array], NDArray[np.bool_]],
    grid: Grid,
    table: NDArray[np.uint8],
    source: Source,
    start: int,
    stop: int,
) -> int: ...
