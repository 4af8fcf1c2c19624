"""Type names shared by ecore and pyecx."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
PointMap: TypeAlias = Callable[[Array], Array]
