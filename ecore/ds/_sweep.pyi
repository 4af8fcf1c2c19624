import numpy as np
from numpy.typing import NDArray

from ecore.samples._grid import Grid
from ecore.samples._sources import Source
from ecore.types import Array

class Sweep:
    def __init__(
        self,
        directions: Array,
        low: Array,
        high: Array,
        centre: Array,
        half: Array,
        grid: Grid | None,
        table: NDArray[np.uint32] | None,
    ) -> None: ...
    def __call__(
        self, source: Source, start: int, stop: int
    ) -> tuple[NDArray[np.int64], NDArray[np.int32], Array]: ...
