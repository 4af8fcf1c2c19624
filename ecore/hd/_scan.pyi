import numpy as np
from numpy.typing import NDArray

from ecore.hd.field import Field
from ecore.types import Array, Indices

class Brackets:
    counts: Indices
    starts_inside: NDArray[np.uint8]
    directions: Array
    nodes: Indices
    u: Array
    g: Array
    guess: Array
    def distances(self, share: Array) -> Array: ...

class Scan:
    n_rays: int
    resolved: bool
    def __init__(
        self, field: Field, radius: float, box: bool, n_steps: int, finest: float
    ) -> None: ...
    def add(self, directions: Array) -> Indices: ...
    def refine(self, level: float, rays: Indices) -> None: ...
    def brackets(self, level: float, rays: Indices) -> Brackets: ...
    def boundary(
        self, found: Brackets, rays: Indices, share: Array
    ) -> tuple[Indices, Array, Indices]: ...
    @property
    def points(self) -> Array: ...
