"""What every reader is given and what it returns."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

Seconds = NDArray[np.int64]
Faults = NDArray[np.uint8]
Rows = NDArray[np.bool_] | NDArray[np.intp]
# Whether a direction is the one that waves come from or the one that they go towards.
Convention = Literal["from", "towards"]

# NaT as an integer.
NO_TIME = np.iinfo(np.int64).min


class FileError(ValueError):
    """A fault in a file. `read_record` puts the file's name before the message."""

    def __init__(self, message: str, path: str | None = None) -> None:
        super().__init__(message)
        # The file or member that is at fault, where that is one of several.
        self.path = path


class NoSeaStates(FileError):
    """The file holds something else. In a zip archive, such a member is passed over."""


class NotAskedFor(NoSeaStates):
    """The file holds only other variables or stations. Among several files, it is passed over."""


class Fault(IntEnum):
    """Why a value is unusable. A row with several faults is counted under the highest."""

    NONE = 0
    MISSING = 1
    IMPOSSIBLE = 2
    UNREADABLE = 3
    FLAGGED = 4
    REPEATED = 5
    CONFLICTING = 6
    NO_TIME = 7
    MALFORMED = 8


class Priority(IntEnum):
    """A variable's claim to a place in a record for which no columns were named."""

    ON_REQUEST = 0
    # It is taken if it has a value in every sea state.
    OPTIONAL = 1
    FULL = 2


@dataclass(frozen=True)
class Request:
    """The checked arguments of `read_record`."""

    # Variable -> column, or None to find the column. None: every standard variable.
    columns: dict[str, str | None] | None = None
    # None: find the time columns. Empty: use none.
    time: tuple[str, ...] | None = None
    date_order: str | None = None
    decimal: str | None = None
    missing: tuple[float, ...] = ()
    encoding: str | None = None
    sheet: str | None = None
    point: tuple[float, float] | None = None
    # Column -> its good values, beside the flags of known meaning. False: ignore all flags.
    flags: dict[str, tuple[str, ...]] | Literal[False] = field(default_factory=dict)
    stations: tuple[str, ...] = ()
    units: dict[str, str] = field(default_factory=dict)
    progress: bool = False
    # The file is one of several, so another may have what it lacks.
    several: bool = False

    @property
    def asked(self) -> list[str]:
        """The names under which columns were asked for."""
        return [column or name for name, column in (self.columns or {}).items()]


@dataclass(frozen=True)
class Heading:
    """What a file says of one column, before its rows are read."""

    label: str
    # From a row of units or an attribute.
    unit: str = ""
    # Those of a NetCDF variable.
    attributes: Mapping[str, Any] = field(default_factory=dict)
    # What a long name or the lines above a table say of it.
    descriptions: tuple[str, ...] = ()
    # Why the column cannot be a variable of a record, if it cannot.
    obstacle: str = ""
    # Some of its numbers, to judge by where its name leaves a doubt.
    sample: Callable[[], Array] = lambda: np.empty(0)
    # Whether its first rows have few distinct values.
    repeats: Callable[[], bool] = lambda: False

    def attribute(self, name: str) -> str:
        return str(self.attributes.get(name, ""))


@dataclass
class Column:
    """One variable in one file. `values` is NaN wherever `faults` is not zero."""

    label: str
    values: Array
    faults: Faults
    unit: str | None = None
    convention: Convention | None = None
    priority: Priority = Priority.FULL

    @classmethod
    def of(cls, label: str, values: Array) -> "Column":
        """A column in which NaN stands for a missing value."""
        return cls(label, values, np.isnan(values).astype(np.uint8) * np.uint8(Fault.MISSING))

    def reject(self, rows: Rows, fault: Fault) -> None:
        self.values[rows] = np.nan
        self.faults[rows] = fault


@dataclass
class FlagCounts:
    """What one quality flag said of the `variables` that it is for: value -> number of rows."""

    variables: set[str]
    rejected: Counter[str] = field(default_factory=Counter)
    # The rows that were kept, if the meaning of any of their values is unknown.
    doubtful: Counter[str] = field(default_factory=Counter)


@dataclass
class Table:
    """Every row of one site in one file."""

    columns: dict[str, Column]
    time: Seconds | None
    notes: list[str] = field(default_factory=list)
    # The first case of each fault that is worth quoting.
    examples: dict[Fault, str] = field(default_factory=dict)
    flags: dict[str, FlagCounts] = field(default_factory=dict)
    # The site's names, and its latitude and longitude, where the file gives them.
    station: tuple[str, ...] = ()
    place: tuple[float, float] | None = None
    # What was asked for and is not in this file, by argument and name, with the error to give
    # if no other file has it.
    lacking: dict[tuple[str, str], FileError] = field(default_factory=dict)
    # Variables for whose sake a file was given.
    wanted: set[str] = field(default_factory=set)
    # What to warn of.
    doubts: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())).values)

    def keep(self, rows: Rows) -> None:
        for column in self.columns.values():
            column.values, column.faults = column.values[rows], column.faults[rows]
        if self.time is not None:
            self.time = self.time[rows]


def listing(items: list[str], most: int = 40) -> str:
    """Names from a file, quoted so that none can break the line of a message."""
    shown = ", ".join(repr(item[:60]) for item in items[:most])
    return shown + (f" and {len(items) - most} more" if len(items) > most else "")
