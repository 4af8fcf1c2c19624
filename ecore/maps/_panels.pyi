import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

def quantile(
    starts: NDArray[np.intp],
    rows: Array,
    line: NDArray[np.intp],
    tail: Array,
    upper: NDArray[np.uint8],
) -> Array: ...
def tail(
    starts: NDArray[np.intp], rows: Array, line: NDArray[np.intp], x: Array
) -> tuple[Array, NDArray[np.bool_]]: ...
