"""Type names shared by ecore and pyecx."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
PointMap: TypeAlias = Callable[[Array], Array]


class Progress(Protocol):
    """Told how much work was just done, and how much more has turned out to be needed."""

    def __call__(self, done: int, more: int = 0) -> None: ...
