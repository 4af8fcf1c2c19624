import numpy as np
from numpy.typing import NDArray

from ecore.maps.protocol import Maps
from ecore.samples._sources import Source
from ecore.types import Array

def uniforms(seed: int, stream: int, positions: NDArray[np.int64]) -> Array: ...

class ModelSource(Source):
    def __init__(self, maps: Maps, n: int, seed: int) -> None: ...

class ShellSource(ModelSource):
    def __init__(self, maps: Maps, radii: Array, ends: NDArray[np.int64], seed: int) -> None: ...
