import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

SAMPLES: int
RAY: int
START: int
STEP: int
INNER: int
OUTER: int
LOW: int
HIGH: int
ROUGH: int
BEND: int
HIDDEN: int
ROWS: int

def describe(table: Array, width: float, factor: float) -> None: ...
def cut(
    scan: Array,
    radii: Array,
    tails: Array,
    first_ray: int,
    table: Array,
    cell: int,
    width: float,
    factor: float,
) -> None: ...
def halved(table: Array, middles: Array, width: float, factor: float) -> Array: ...
def suspect(table: Array, level: float) -> NDArray[np.bool_]: ...
def crossings(table: Array, level: float) -> NDArray[np.intp]: ...
def roughest(scan: Array, rows: NDArray[np.intp], rays: NDArray[np.intp]) -> Array: ...
def needles(scan: Array) -> Array: ...
def summits(scan: Array, level: float) -> NDArray[np.intp]: ...
