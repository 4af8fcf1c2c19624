"""What every reader is given and what it returns."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

Seconds = NDArray[np.int64]
Faults = NDArray[np.uint8]

# NaT as an integer.
NO_TIME = np.iinfo(np.int64).min


class FileError(ValueError):
    """A fault in a file. `read_record` puts the file's name before the message."""


class Fault(IntEnum):
    """Why a value is unusable. A row with several faults is counted under the highest."""

    NONE = 0
    MISSING = 1
    IMPOSSIBLE = 2
    UNREADABLE = 3
    REPEATED = 4
    CONFLICTING = 5
    NO_TIME = 6
    MALFORMED = 7


@dataclass(frozen=True)
class Request:
    """The checked arguments of `read_record`."""

    # Variable -> column, or None to find the column. None: every standard variable.
    columns: dict[str, str | None] | None
    # None: find the time columns. Empty: use none.
    time: tuple[str, ...] | None
    date_order: str | None
    decimal: str | None
    missing: tuple[float, ...]
    encoding: str | None
    sheet: str | None
    point: tuple[float, float] | None
    # Column -> its good values. None: the flags of known meaning. False: none.
    flags: dict[str, tuple[float | str, ...]] | Literal[False] | None
    station: str | None
    progress: bool


@dataclass
class Column:
    """One variable in one file. `values` is NaN wherever `faults` is not zero."""

    label: str
    values: Array
    faults: Faults
    unit: str | None = None

    def reject(self, rows: NDArray[np.bool_] | NDArray[np.intp], fault: Fault) -> None:
        self.values[rows] = np.nan
        self.faults[rows] = fault


@dataclass
class Table:
    """Every row of one file."""

    columns: dict[str, Column]
    time: Seconds | None
    # Every column's name, for messages.
    labels: list[str]
    notes: list[str] = field(default_factory=list)
    # The first case of each fault that is worth quoting.
    examples: dict[Fault, str] = field(default_factory=dict)

    def keep(self, rows: NDArray[np.bool_] | NDArray[np.intp]) -> None:
        for column in self.columns.values():
            column.values, column.faults = column.values[rows], column.faults[rows]
        if self.time is not None:
            self.time = self.time[rows]


def listing(items: list[str], most: int = 40) -> str:
    """Names from a file, quoted so that none can break the line of a message."""
    shown = ", ".join(repr(item[:60]) for item in items[:most])
    return shown + (f" and {len(items) - most} more" if len(items) > most else "")
