"""What a page is made of. All text is plain: the template escapes it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

from pyecx import _names
from pyecx._csv import csv_bytes

_SUPERSCRIPTS = str.maketrans(
    "-0123456789", "\u207b\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
)
NONE = "\N{EN DASH}"


def power_of_ten(power: int) -> str:
    return "10" + str(power).translate(_SUPERSCRIPTS)


def in_ascii(text: str) -> str:
    """Figures as a program would read them."""
    digits = {raised: plain for plain, raised in _SUPERSCRIPTS.items()}
    return text.replace("\N{MULTIPLICATION SIGN}10", "e").translate(digits).replace(NONE, "-")


def figure(value: float | None, digits: int = 3) -> str:
    """A number to the digits that mean something, with a power of ten if it is large or small."""
    if isinstance(value, Integral):
        return f"{value:,}"
    if value is None or not math.isfinite(value):
        return NONE
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    if -4 < int(power) < 5:
        return f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - int(power), 0)}f}"
    return f"{mantissa}\N{MULTIPLICATION SIGN}{power_of_ten(int(power))}"


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def titled(name: str) -> str:
    """A variable as a column's title, such as "hs (m)"."""
    return with_unit(name, _names.unit(name))


def years(period: float) -> str:
    return "1 year" if period == 1 else f"{period:,.10g} years"


class Text(NamedTuple):
    text: str
    kind: str = "text"


class Heading(NamedTuple):
    text: str
    kind: str = "heading"


class Code(NamedTuple):
    text: str
    kind: str = "code"


class Facts(NamedTuple):
    pairs: Sequence[tuple[str, str]]
    kind: str = "facts"


class Bullets(NamedTuple):
    items: Sequence[str]
    #: "doubts" stand out.
    kind: str = "bullets"


class Missing(NamedTuple):
    what: str
    why: str
    kind: str = "missing"

    def __str__(self) -> str:
        return f"{self.what} could not be computed: {self.why}."


class Picture(NamedTuple):
    #: A data URI.
    source: str
    caption: str
    #: In inches. A wide picture scrolls on a narrow screen, and others stand side by side.
    width: float
    height: float
    kind: str = "picture"


class Row(NamedTuple):
    """Blocks side by side, where there is room."""

    blocks: Sequence[Any]
    kind: str = "row"


class Cell(NamedTuple):
    """A value that is shown in other words than `figure` would give."""

    value: Any
    text: str
    #: From 0 to 1, for a table that is shaded.
    shade: float = 0.0
    style: str = ""


@dataclass
class Table:
    """The page shows the cells' text. The file `name`.csv has their values, with every digit."""

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    style: str = ""
    #: The header and rows of the file, where it is laid out otherwise than the page.
    flat: tuple[Sequence[str], Sequence[Sequence[Any]]] | None = None
    kind: str = field(default="table", init=False)

    @property
    def cells(self) -> list[list[Cell]]:
        return [list(map(_cell, row)) for row in self.rows]

    @property
    def alignments(self) -> list[str]:
        columns = zip(*(row for row in self.cells if row[0].style != "group"), strict=True)
        found = ["words" * all(isinstance(c.value, str) for c in cells) for cells in columns]
        return found or [""] * len(self.header)

    def csv(self) -> bytes:
        header, rows = self.flat or (self.header, self.rows)
        columns = [[_cell(row[i]).value for row in rows] for i in range(len(header))]
        return csv_bytes(list(zip(header, columns, strict=True)))


def _cell(value: Any) -> Cell:
    if isinstance(value, Cell):
        return value._replace(value=math.nan) if value.value is None else value
    if isinstance(value, str):
        return Cell(value, value)
    return Cell(math.nan if value is None else value, figure(value))


Block: TypeAlias = Text | Heading | Code | Facts | Bullets | Missing | Picture | Row | Table
