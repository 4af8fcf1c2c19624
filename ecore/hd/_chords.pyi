import numpy as np
from numpy.typing import NDArray

from ecore.types import Array, Indices

def link(first: Indices, counts: Indices, x: Array) -> tuple[Indices, Indices]: ...
def slivers(x: Array, after: Indices, span: Array, min_span: float) -> tuple[Array, Array]: ...
def cycles(after: Indices) -> list[Indices]: ...
def scaled(x: Array) -> tuple[Array, Array]: ...
def weigh(
    areas: Array, middle: Array, on_wall: NDArray[np.uint8], level: float, scale: float
) -> float: ...
def needs(
    x: Array,
    after: Indices,
    sector: Indices,
    depth: Array,
    wanted: Array,
    counts: Indices,
    spans: Array,
) -> Array: ...
