from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

class UnclosedQuote(ValueError): ...

class Fields:
    lines: NDArray[np.int32]
    widths: NDArray[np.int32]
    n_lines: int
    has_multiline_fields: bool
    def __init__(self, text: bytes, separator: str, columns: Sequence[int]) -> None: ...
    def __len__(self) -> int: ...
    def filled(self, column: int) -> NDArray[np.bool_]: ...
    def numbers(self, column: int, decimal: str = ".") -> Array: ...
    def texts(
        self, column: int, most: int, rows: NDArray[np.intp] | None = None
    ) -> NDArray[np.bytes_]: ...
