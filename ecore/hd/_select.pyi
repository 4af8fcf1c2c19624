import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

BLOCK: int

def summarise(
    cells: NDArray[np.floating], blocks: Array, octaves: Array
) -> tuple[float, float]: ...
def histogram(
    cells: NDArray[np.floating], blocks: Array, low: int, shift: int, bins: Array
) -> None: ...
def collect(cells: NDArray[np.floating], blocks: Array, low: int, high: int, out: Array) -> int: ...
