import numpy as np
from numpy.typing import NDArray

from ecore.samples._sources import Source
from ecore.types import Array

class Interior:
    radius: float
    def __init__(
        self, directions: Array, offsets: Array, sketch: Array, n: int, deepest: int, radius: float
    ) -> None: ...
    def face(self, j: int) -> tuple[Array, float]: ...
    def sift(
        self, source: Source, start: int, stop: int, most: int
    ) -> tuple[Array, NDArray[np.int64], int]: ...
