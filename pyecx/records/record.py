"""The sea states of one site, in time order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecore.types import Array
from pyecx import _html, _names
from pyecx._columns import Table, as_written
from pyecx._frozen import Frozen
from pyecx.records._spacing import checked_hours, usual_hours

if TYPE_CHECKING:
    import pandas as pd


class Record(Frozen):
    """Sea states with a finite value of every variable. `read_record` makes one from files.

    A record is immutable and pickles. ``len(record)`` is its number of sea states, and
    ``record[name]`` is a read-only float64 array of that length.

    Parameters
    ----------
    variables : mapping or table
        Name -> values of shape ``(n,)``; or a pandas, Polars or Arrow table or an xarray dataset.
        The standard variables are in m (``hs``), s (``tz``, ``tp``, ``te``), m/s (``wind_speed``)
        and degrees (``wave_direction``).
    time : array_like of datetime64, shape (n,), optional
        Strictly increasing. By default the table's column of dates, if it has one.
    state_hours : float, optional
        The duration of a sea state, in hours. By default the commonest step of `time`.
    columns, dropped, notes : optional
        What the reader did: see the attributes.

    Attributes
    ----------
    names : tuple of str
        The variables.
    time : ndarray of datetime64[s], shape (n,), or None
        In UTC, where the file gave a zone.
    state_hours : float or None
        None only where it was not given and there are fewer than two times.
    notes : tuple of str
        Sentences on units that were converted, variables that were left out, and the sheet or site
        that was taken.

    Examples
    --------
    >>> import pyecx as ec
    >>> times = ["2014-01-01T00", "2014-01-01T03", "2014-01-01T06"]
    >>> record = ec.Record({"hs": [1.2, 1.5, 2.1], "tz": [5.0, 5.4, 6.2]}, time=times)
    >>> record
    <Record: 3 sea states of hs, tz; 3 h each; 2014-01-01 to 2014-01-01>
    >>> record["hs"].tolist()
    [1.2, 1.5, 2.1]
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
        """The values, with a column for each variable.

        Parameters
        ----------
        names : sequence of str, optional
            The variables, in the order wanted. By default all.

        Returns
        -------
        ndarray, shape (n, d)

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.presets.example_record(years=2).to_array(["hs", "tz"]).shape[1]
        2
        """
        if isinstance(names, str):
            names = (names,)
        return np.column_stack([self[name] for name in (self.names if names is None else names)])

    def to_frame(self) -> pd.DataFrame:
        """The values as a table.

        Returns
        -------
        pandas.DataFrame
            With a column for each variable, indexed by time where the record has times.

        Examples
        --------
        >>> import pyecx as ec
        >>> list(ec.presets.example_record(years=2).to_frame())
        ['wind_speed', 'hs', 'tz', 'wave_direction']
        """
        import pandas as pd

        index = None if self.time is None else pd.DatetimeIndex(self.time, name="time", copy=True)
        return pd.DataFrame(self.to_array(), columns=list(self.names), index=index)

    def _summary(self) -> str:
        facts = [f"{len(self):,} sea state{'s' * (len(self) > 1)} of {', '.join(self.names)}"]
        if self.state_hours is not None:
            facts.append(f"{self.state_hours:g} h each")
        if self.time is not None:
            first, last = self.time[[0, -1]].astype("datetime64[D]")
            facts.append(f"{first} to {last}")
        if self._dropped:
            facts.append(f"{self.n_dropped:,} row{'s' * (self.n_dropped > 1)} dropped")
        return "; ".join(facts)

    def __repr__(self) -> str:
        return f"<Record: {self._summary()}>"

    def _repr_html_(self) -> str:
        header = ["variable", "unit", "smallest", "median", "largest", "column"]
        rows = [
            [
                name,
                _names.unit(name),
                *np.quantile(self[name], [0, 0.5, 1]),
                self._columns.get(name),
            ]
            for name in self.names
        ]
        causes = ", ".join(f"{n:,} {cause.replace('_', ' ')}" for cause, n in self._dropped.items())
        width = len(header) - (not self._columns)
        return _html.table(
            f"Record: {self._summary()}",
            header[:width],
            [row[:width] for row in rows],
            [*[f"Rows dropped: {causes}"] * bool(causes), *self.notes],
        )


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
