from collections.abc import Iterable
from typing import Any, TypeAlias

from ecore.distributions._family import Family
from ecore.types import Array

FORMS: tuple[str, ...]

_Step: TypeAlias = tuple[str | Family, tuple[int, ...], tuple[Any, ...]]

class Chain:
    steps: tuple[_Step, ...]
    n_dim: int
    def __init__(self, steps: Iterable[_Step]) -> None: ...
    def from_normal(self, u: Array) -> Array: ...
    def from_normal_logpdf(self, u: Array) -> tuple[Array, Array]: ...
    def to_normal(self, x: Array) -> Array: ...
    def logpdf(self, x: Array) -> Array: ...
