import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecore.samples._sources import Source
from ecore.types import Array

class Interior:
    origin: Array
    sign: Array
    radius: float
    def __init__(
        self,
        origin: Array,
        sign: Array,
        scale: Array,
        shift: ArrayLike,
        bins: ArrayLike,
        columns: NDArray[np.uint32],
        radius: float,
    ) -> None: ...
    def sift(
        self, source: Source, start: int, stop: int, most: int
    ) -> tuple[Array, NDArray[np.int64], int]: ...
