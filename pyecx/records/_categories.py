"""Columns of a few distinct values, which may be numbers or text: flags and station names."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyecx.records._table import Rows

_SPELLINGS = {"nan": "", "none": "", "null": "", "n/a": "", "true": "1", "false": "0"}


def canonical(value: object) -> str:
    """One spelling for equal values: 1, 1.0 and "01"; "Good" and "good". Empty for no value."""
    text = " ".join(unicodedata.normalize("NFKC", str(value)).casefold().split()).rstrip(".")
    if whole := re.fullmatch(r"([-+]?\d{1,30})(?:[.,]0*)?", text):
        return str(int(whole[1]))
    return _SPELLINGS.get(text, text)


def _text(value: object) -> str:
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return re.sub(r"(?<=\d)\.0+$", "", text.strip(" \t\0\ufffd"))


@dataclass
class Categories:
    """Each row's index in `texts`, which are distinct and spelt as in the file."""

    texts: list[str]
    codes: NDArray[np.int32]

    def select(self, rows: Rows) -> "Categories":
        return Categories(self.texts, self.codes[rows])

    def counts(self) -> Counter[str]:
        """Value -> its number of rows, for the values that occur."""
        counts = np.bincount(self.codes, minlength=len(self.texts)).tolist()
        return Counter({text: n for text, n in zip(self.texts, counts, strict=True) if n})

    def among(self, values: set[str]) -> NDArray[np.bool_]:
        """The rows that have one of the values, in any spelling."""
        wanted = set(map(canonical, values))
        return np.array([canonical(text) in wanted for text in self.texts], bool)[self.codes]


class CategoryReader:
    """Gathers a column's values block by block."""

    def __init__(self) -> None:
        self._indices: dict[str, int] = {}
        self._texts: list[str] = []
        self._codes = bytearray()

    def _index(self, value: object) -> int:
        text = _text(value)
        index = self._indices.setdefault(canonical(text), len(self._texts))
        if index == len(self._texts):
            self._texts.append(text if canonical(text) else "")
        return index

    def read(self, cells: NDArray[Any]) -> "CategoryReader":
        if len(cells):
            cells = cells.astype(str) if cells.dtype.kind == "O" else cells
            # Values come in long runs, and sorting text is slow.
            starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))
            values, inverse = np.unique(cells[starts], return_inverse=True)
            indices = np.array([self._index(value) for value in values.tolist()], np.int32)
            self._codes.extend(np.repeat(indices[inverse], np.diff(starts, append=len(cells))).data)
        return self

    def result(self) -> Categories:
        return Categories(self._texts, np.frombuffer(self._codes, np.int32))
