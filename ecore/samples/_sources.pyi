from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from ecore.types import Array

class Source:
    n: int
    n_dim: int
    batch: int
    def piece(self, start: int, stop: int) -> tuple[Source, int, int]: ...
    def rows(self, start: int, stop: int) -> Array: ...
    def read(self, start: int, out: Array) -> None: ...

class ArraySource(Source):
    def __init__(self, columns: Iterable[NDArray[Any]]) -> None: ...

class ThinnedSource(Source):
    def __init__(self, parent: Source, shift: int, salt: int, offset: int = 0) -> None: ...

def kept_before(row: int, shift: int, salt: int) -> int: ...
