import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

class Table:
    def __init__(
        self,
        child: NDArray[np.intc],
        doubt: Array,
        series: Array,
        n_dim: int,
        n_nodes: int,
        n_roots: int,
        reach: float,
        trusted: float = ...,
    ) -> None: ...
    def definition(self) -> tuple[NDArray[np.intc], Array, Array, int, int, int, float, float]: ...
    def rough(self, misplaced: float) -> Table: ...
    def __call__(self, u: Array) -> Array: ...
    def invert(self, rows: Array) -> Array: ...
