import numpy as np
from numpy.typing import NDArray

from ecore.types import Array, Indices

def outside(
    centre: Array, directions: Array, starts_inside: NDArray[np.uint8], counts: Indices, t: Array
) -> Array: ...
