"""The sea states of one site, in time order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecore.types import Array
from pyecx._columns import Table, as_written
from pyecx._frozen import Frozen
from pyecx.records._spacing import checked_hours, usual_hours

if TYPE_CHECKING:
    import pandas as pd


class Record(Frozen):
    """Sea states with a finite value of every variable. `read_record` makes one from files.

    Parameters
    ----------
    variables
        Name -> values, all of one length.
    time
        One time a sea state, strictly increasing.
    state_hours
        The duration of a sea state. By default it is the usual step of `time`.
    columns, dropped, notes
        What the reader did: see the attributes.

    Attributes
    ----------
    names
        The variables; ``record[name]`` is a read-only float64 array.
    time
        A ``datetime64[s]`` array, or None for a record without times.
    state_hours
        None only where it was not given and there are fewer than two times.
    notes
        Sentences on units that were converted and variables that were left out.
    """

    names: tuple[str, ...]
    time: NDArray[np.datetime64] | None
    state_hours: float | None
    notes: tuple[str, ...]
    _values: Array
    _columns: dict[str, str]
    _dropped: dict[str, int]

    def __init__(
        self,
        variables: Mapping[str, ArrayLike],
        *,
        time: ArrayLike | None = None,
        state_hours: float | None = None,
        columns: Mapping[str, str] | None = None,
        dropped: Mapping[str, int] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        table = Table(variables, "variables")
        values = _stacked(table)
        if time is None and table.variables != table.names:
            time = table.times
        stamps = None if time is None else _stamps(time, values.shape[1])
        hours = checked_hours(state_hours)
        if hours is None and stamps is not None:
            hours = usual_hours(stamps.view(np.int64))
        self._set(
            names=table.variables,
            time=stamps,
            state_hours=hours,
            notes=tuple(notes),
            _values=values,
            _columns=dict(columns or {}),
            _dropped=dict(dropped or {}),
        )

    @property
    def columns(self) -> dict[str, str]:
        """Variable -> the file's column that it came from."""
        return dict(self._columns)

    @property
    def dropped(self) -> dict[str, int]:
        """Cause -> the number of the file's rows left out for it, for the causes that occurred."""
        return dict(self._dropped)

    @property
    def n_dropped(self) -> int:
        """The number of the file's rows that are not in the record."""
        return sum(self._dropped.values())

    def __len__(self) -> int:
        """The number of sea states."""
        return int(self._values.shape[1])

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def keys(self) -> tuple[str, ...]:
        """The names, so that ``dict(record)`` works."""
        return self.names

    def __getitem__(self, name: str) -> Array:
        if name not in self.names:
            causes = (note for note in self.notes if note.startswith(f"{name} was left out"))
            cause = next(causes, "name the variables you need in read_record(columns=...)")
            raise KeyError(f"the record has no {name!r}, only {', '.join(self.names)}; {cause}")
        column = self._values[self.names.index(name)]
        column.flags.writeable = False
        return column

    def to_array(self, names: Sequence[str] | None = None) -> Array:
        """An (n, d) array of the variables `names`, by default all."""
        if isinstance(names, str):
            names = (names,)
        return np.column_stack([self[name] for name in (self.names if names is None else names)])

    def to_frame(self) -> pd.DataFrame:
        """A DataFrame with a column for each variable, indexed by time where there is one."""
        import pandas as pd

        index = None if self.time is None else pd.DatetimeIndex(self.time, name="time", copy=True)
        return pd.DataFrame(self.to_array(), columns=list(self.names), index=index)

    def __repr__(self) -> str:
        facts = [f"{len(self):,} sea state{'s' * (len(self) > 1)} of {', '.join(self.names)}"]
        if self.state_hours is not None:
            facts.append(f"{self.state_hours:g} h each")
        if self.time is not None:
            first, last = self.time[[0, -1]].astype("datetime64[D]")
            facts.append(f"{first} to {last}")
        if self._dropped:
            facts.append(f"{self.n_dropped:,} row{'s' * (self.n_dropped > 1)} dropped")
        return f"<Record: {'; '.join(facts)}>"


def _stacked(table: Table) -> Array:
    """A (d, n) copy of the variables."""
    if table.names is None:
        raise TypeError(f"variables must map names to arrays, got {type(table.data).__name__}")
    for name in table.data if isinstance(table.data, Mapping) else ():
        if not isinstance(name, str):
            raise TypeError(f"the names of variables must be strings, got {name!r}")
    names = table.variables or ()
    columns = table.columns(names) if names else []
    if not columns or not len(columns[0]):
        raise ValueError("variables must be 1-D, not empty and of one length, got no values")
    for name, column in zip(names, columns, strict=True):
        if not np.isfinite(column).all():
            row = int(np.argmin(np.isfinite(column)))
            raise ValueError(f"{name} must be finite, got {column[row]} in row {row}")
    return np.stack([as_written(column) for column in columns])


def _stamps(time: Any, n: int) -> NDArray[np.datetime64]:
    if np.asarray(time).dtype.kind in "iufb":
        raise TypeError("time must hold dates and times, got numbers")
    stamps = np.array(time, dtype="datetime64[s]")
    if stamps.shape != (n,):
        raise ValueError(f"time must have shape ({n},), like the variables, got {stamps.shape}")
    wrong = np.isnat(stamps)
    wrong[1:] |= stamps[1:] <= stamps[:-1]
    if wrong.any():
        row = int(np.argmax(wrong))
        raise ValueError(f"time must be strictly increasing, got {stamps[row]} in row {row}")
    return stamps
