from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

def long_edges(ring: Array, share: float) -> NDArray[np.intp]: ...
def signed_distance(rings: Sequence[Array], x: Array) -> Array: ...
def nearest(rings: Sequence[Array], x: Array) -> Array: ...
