from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecore.types import Array, Indices

def leads(values: Array, limits: Indices, count: int, by_bump: bool) -> Indices: ...
def along(points: Array, limits: Indices, rings: Indices, places: Array) -> tuple[Array, Array]: ...
def zoom(
    evaluate: Callable[[Indices, Array], tuple[Array, Array]],
    centres: ArrayLike,
    half_window: float,
    by_bump: NDArray[np.uint8],
    groups: Indices,
    best: Array,
    best_points: Array,
    *,
    width: int,
    first_width: int,
    finest: float,
    reach: float,
    rtol: float,
) -> None: ...
