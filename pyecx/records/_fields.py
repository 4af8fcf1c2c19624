"""Split a block of text into columns: with NumPy while every row is plain, and else with pandas.

Importing pandas takes ten times as long as reading ten years of hourly sea states.
"""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyecx.records._layout import Layout
from pyecx.records._table import FileError

# One column of one block: numbers, strings, or UTF-8 for times and categories.
Cells = NDArray[Any]

_COMMON_MISSING = ["", "MM", "NA", "NaN", "nan", "N/A", "#N/A", "null", "NULL"]
# The bytes kept of a time, and of a flag or the name of a station.
_STAMP, _CATEGORY = "S48", "S96"


def filled(cells: Cells) -> NDArray[np.bool_]:
    return cells != b"" if cells.dtype.kind == "S" else cells == cells


def factorize(cells: Cells) -> tuple[NDArray[np.intp], list[str]]:
    """Each cell's index in a list of the distinct texts."""
    if cells.dtype.kind == "S":
        kinds, codes = np.unique(cells, return_inverse=True)
        return codes, [kind.decode(errors="replace") for kind in kinds]
    import pandas as pd

    # An empty cell gets the index -1.
    codes, kinds = pd.factorize(cells.astype(object, copy=False))
    return codes, [*map(str, kinds), ""]


class Splitter:
    """Gives the wanted columns of each block. `last` is one that is only checked for a value."""

    def __init__(
        self,
        layout: Layout,
        numbers: Sequence[int],
        stamps: Sequence[int],
        categories: Sequence[int],
        last: int | None,
        decimal: str,
    ) -> None:
        self._layout, self._decimal = layout, decimal
        self._texts = dict.fromkeys(stamps, _STAMP) | dict.fromkeys(categories, _CATEGORY)
        self._types = {} if last is None else {last: "S1"}
        self._types |= dict.fromkeys(numbers, "f8") | self._texts
        self._plain = decimal == "."

    def split(self, block: str, n_lines: int) -> tuple[dict[int, Cells], NDArray[np.bool_]]:
        """The columns, with a row for each line, and which rows have too many fields."""
        if self._plain and (columns := self._with_numpy(block, n_lines)):
            return columns, np.zeros(n_lines, bool)
        self._plain = False
        return self._with_pandas(block)

    def _with_numpy(self, block: str, n_lines: int) -> dict[int, Cells] | None:
        """The columns, unless a line is empty or irregular, or a number is not plain."""
        separator = self._layout.separator.strip(" ") or None
        width = len(block[: block.find("\n")].split(separator))
        if not max(self._types) < width <= len(self._layout.labels):
            return None
        if not block.isascii() or '"' in block or "\0" in block:
            return None
        types = [(str(i), self._types.get(i, "S1")) for i in range(width)]
        try:
            rows = (
                np.loadtxt(block.split("\n"), types, None, separator, ndmin=1)
                if block.strip()
                else ()
            )
        except ValueError:
            return None
        return {i: rows[str(i)] for i in self._types} if len(rows) == n_lines else None  # type: ignore[call-overload]

    def _with_pandas(self, block: str) -> tuple[dict[int, Cells], NDArray[np.bool_]]:
        import pandas as pd

        # A column past the header's last shows the rows with too many fields.
        separator, overflow = self._layout.separator, len(self._layout.labels)
        header = separator.join(map(str, range(overflow + 1)))
        try:
            frame = pd.read_csv(
                io.BytesIO(f"{header}\n{block}".replace("\0", "\ufffd").encode()),
                sep=r"\s+" if separator == " " else separator,
                usecols=[*self._types, overflow],
                dtype={str(i): kind for i, kind in self._texts.items()},
                decimal=self._decimal,
                na_values={str(i): _COMMON_MISSING for i in self._types} | {str(overflow): [""]},
                keep_default_na=False,
                index_col=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
            )
        except pd.errors.ParserError as error:
            cause = "a quotation mark is never closed" if "inside string" in str(error) else error
            raise FileError(f"it cannot be read as a table: {cause}") from None
        columns = {i: np.asarray(frame[str(i)], self._texts.get(i)) for i in self._types}
        return columns, np.array(frame[str(overflow)].notna())
