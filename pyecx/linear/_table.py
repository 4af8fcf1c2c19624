"""A text file as lines of header above one block of numbers, however it was typed or saved."""

import codecs
import csv
import gzip
import io
import re
import unicodedata
import zlib
from collections import Counter
from typing import NamedTuple

import numpy as np

from ecore.types import Array

_MAX_UNPACKED = 2**28
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d+)?")
_STARTS_AS_NUMBER = re.compile(r"""[\s"',;|]*[-+]?[.,]?\d""")
COMMENT = "#%!"


class Table(NamedTuple):
    #: The lines above the numbers, and those below.
    header: list[str]
    footer: list[str]
    #: None for spaces.
    separator: str | None
    values: Array

    def cells(self, line: str) -> list[str]:
        """A line of the header, cut into as many cells as there are columns if that can be done."""
        line = line.strip(" ").lstrip(COMMENT)
        if self.separator is not None and self.separator in line:
            return _cells(line, self.separator)
        # Names may hold single spaces, and a unit in brackets belongs to the name before it.
        for gap in (r"\s{2,}|\t", r"\s+(?![(\[])", r"\s+"):
            if len(cells := re.split(gap, line.strip())) == self.values.shape[1]:
                break
        return [cell.strip('"') for cell in cells]


def number(cell: str) -> float | None:
    """The value of a cell, with either decimal mark and any exponent; None if it has none."""
    if not _NUMBER.fullmatch(cell):
        return None
    return float(cell.replace(",", ".").lower().replace("d", "e"))


def _decode(content: bytes) -> str:
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(_MAX_UNPACKED + 1)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise ValueError("its gzip data are damaged or cut short") from None
        if len(content) > _MAX_UNPACKED:
            raise ValueError(f"it unpacks to more than the limit of {_MAX_UNPACKED // 2**20} MiB")
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:200].count(0) > 50:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    if content.startswith(b"PK\x03\x04") or "\0" in text[:2000]:
        raise ValueError("it holds binary data, not text or NetCDF; save a workbook as CSV")
    # Full-width forms and no-break spaces become plain ones.
    return unicodedata.normalize("NFKC", text).translate({0xFEFF: None, 0x1A: None, 0x2212: "-"})


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return [cell.strip("\"'") for cell in line.split()]
    try:
        cells = [
            cell.strip(" \t'")
            for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _row(line: str, separator: str | None) -> list[float] | None:
    cells = _cells(line.partition("#")[0], separator)
    values = [number(cell) for cell in cells if cell]
    # Empty cells may only pad the table's left side.
    if len(values) < 2 or None in values or "" in cells[-len(values) :]:
        return None
    return [value for value in values if value is not None]


def parse(content: bytes) -> Table:
    """The table, or a ValueError that names the line at fault."""
    lines = [
        (n, line)
        for n, line in enumerate(_decode(content).splitlines(), 1)
        if line.strip(' \t,;|"')
    ]
    if not lines:
        raise ValueError("the file is empty")
    sample = [line for _, line in lines if _STARTS_AS_NUMBER.match(line)][-9:]
    # Commas come last, because they may be decimal marks.
    separator = max((";", "|", None, ","), key=lambda s: sum(bool(_row(x, s)) for x in sample))
    if separator is None and sample and "\t" in sample[-1] and _row(sample[-1], "\t"):
        separator = "\t"
    rows = [_row(line, separator) for _, line in lines]
    if not any(rows):
        raise ValueError("it has no rows of numbers alone: a frequency or period, then amplitudes")
    width = Counter(len(row) for row in rows if row).most_common(1)[0][0]
    found = [i for i, row in enumerate(rows) if row and len(row) == width]
    first, last = found[0], found[-1]
    for i, (n, line) in enumerate(lines):
        if (rows[i] and len(rows[i] or ()) == width) or line.lstrip(' \t"')[0] in COMMENT:
            continue
        cells = [cell for cell in _cells(line, separator) if cell] or [""]
        numbers = [number(cell) for cell in cells]
        # A row of headings has an empty corner, or none if spaces separate the columns.
        corner = separator is None or not _cells(line, separator)[0]
        headings = i < first and corner and len(rows[i] or ()) == width - 1 > 1
        like_a_row = numbers[0] is not None and len(cells) <= width and not headings
        if first < i < last or (like_a_row and (i >= first - 1 or any(numbers[1:]))):
            raise ValueError(f"line {n} must have {width} numbers, got {line.strip()[:60]!r}")
    texts = [line for _, line in lines]
    return Table(texts[:first], texts[last + 1 :], separator, np.array([rows[i] for i in found]))
