import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

class Tree:
    n: int
    def __init__(self, parts: list[Array], d: int, threads: int | None = 1) -> None: ...
    def select(self, directions: Array, ranks: NDArray[np.int64], floors: Array) -> Array: ...
    def within(
        self, directions: Array, low: Array, high: Array
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], Array]: ...
