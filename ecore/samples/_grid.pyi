from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

class Grid:
    origin: Array
    scale: Array
    bins: NDArray[np.intp]
    def __init__(self, lower: Array, upper: Array, bins: Sequence[int]) -> None: ...
    def points(self, counts: Sequence[int], shift: float) -> Array: ...
