from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

def affine(g: Array, y: Array, weights: Array, bounds: Sequence[tuple[float, float]]) -> Array: ...
def group(labels: NDArray[np.intp], n_labels: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]: ...
def moments(x: Array, counts: Array | None) -> tuple[float, float, float]: ...
