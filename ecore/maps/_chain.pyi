from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from ecore.types import Array

FAMILIES: tuple[str, ...]
FORMS: tuple[str, ...]
OPERATIONS: tuple[str, ...]

_Step: TypeAlias = tuple[str | None, tuple[int, ...], tuple[Any, ...]]

def family(
    name: str, operation: str, values: ArrayLike, parameters: Sequence[ArrayLike]
) -> Array: ...

class Chain:
    steps: tuple[_Step, ...]
    n_dim: int
    def __init__(self, steps: Iterable[_Step]) -> None: ...
    def from_normal(self, u: Array) -> Array: ...
    def to_normal(self, x: Array) -> Array: ...
    def logpdf(self, x: Array) -> Array: ...
