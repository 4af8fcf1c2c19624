import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

def evaluate(
    child: NDArray[np.intc],
    good: NDArray[np.uint8],
    series: Array,
    n_nodes: int,
    n_roots: int,
    reach: float,
    u: Array,
) -> Array: ...
def invert(
    child: NDArray[np.intc],
    good: NDArray[np.uint8],
    series: Array,
    n_nodes: int,
    n_roots: int,
    reach: float,
    rows: Array,
) -> Array: ...
