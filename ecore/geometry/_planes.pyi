import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

def overshoot(points: Array, planes: Array) -> Array: ...
def convex_ring(points: Array) -> NDArray[np.intp]: ...
