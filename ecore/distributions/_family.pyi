from collections.abc import Callable, Sequence

from numpy.typing import ArrayLike

from ecore.types import Array

FAMILIES: tuple[str, ...]
OPERATIONS: tuple[str, ...]

class Family:
    n_parameters: int
    batch: int
    is_monotone: bool
    def __call__(
        self, operation: str, values: ArrayLike, parameters: Sequence[ArrayLike] = ...
    ) -> Array: ...

class ClosedForm(Family):
    name: str
    def __init__(self, name: str) -> None: ...

class PythonFamily(Family):
    def __init__(
        self,
        functions: Sequence[Callable[..., Array] | None],
        n_parameters: int,
        is_monotone: bool = ...,
        enclose: Callable[..., object] | None = ...,
    ) -> None: ...

class Inverted(Family): ...

class Bracketed(Inverted):
    def __init__(self, family: Family) -> None: ...
