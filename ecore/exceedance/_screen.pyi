import numpy as np
from numpy.typing import NDArray

from ecore.types import Array, Indices

def widen(table: Array, level: float, length: float, margins: Array) -> None: ...
def open_halves(table: Array, chosen: Indices, level: float) -> NDArray[np.uint8]: ...
def cut(
    ends: Array, radii: Array, tails: Array, level: float, margins: Array, table: Array
) -> tuple[int, Array]: ...
