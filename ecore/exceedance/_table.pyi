import numpy as np
from numpy.typing import NDArray

from ecore.types import Array, Indices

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
def scan_points(radii: Array, directions: Array) -> Array: ...
def cell_points(
    table: Array, chosen: Indices, directions: Array, first: float, count: int
) -> Array: ...
def fill(
    table: Array, chosen: Indices, samples: Array, first: int, width: float, factor: float
) -> None: ...
def midpoints(
    table: Array, chosen: Indices, wanted: NDArray[np.uint8], directions: Array
) -> Array: ...
def halve(
    table: Array,
    chosen: Indices,
    wanted: NDArray[np.uint8],
    first: int,
    middles: Array,
    n_dim: int,
    width: float,
    factor: float,
) -> None: ...
def suspect(table: Array, level: float) -> NDArray[np.bool_]: ...
def crossings(table: Array, level: float) -> Indices: ...
