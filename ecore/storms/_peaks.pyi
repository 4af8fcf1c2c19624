import numpy as np
from numpy.typing import NDArray

from ecore.types import Array, Indices

BATCH: int

def block_starts(seconds: NDArray[np.int64], separation: int) -> Indices: ...
def find_peaks(
    x: Array,
    seconds: NDArray[np.int64],
    starts: Indices,
    separation: int,
    directions: Array,
    peaks: Array,
) -> Indices: ...
