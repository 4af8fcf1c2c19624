import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

class Mesh:
    def __init__(
        self,
        edges: Array,
        sharp: NDArray[np.uint8],
        centre: float,
        tolerance: float,
        floor: float,
        most: int,
        least: float,
    ) -> None: ...
    def request(self) -> tuple[NDArray[np.intp], Array]: ...
    def accept(self, logs: Array) -> None: ...
    def totals(self) -> tuple[Array, Array, Array]: ...
    def export(self) -> tuple[NDArray[np.intp], Array]: ...
