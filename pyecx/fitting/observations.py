"""Turns whatever holds a user's data into named float columns, with counts and times."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array
from pyecx import _checks

# What a scatter table of frequencies or percentages is taken to hold, at most.
_TABLE_ROWS = 100_000


@dataclass(frozen=True)
class Observations:
    """Finite float64 columns of one length."""

    columns: dict[str, Array]
    #: How often each row was seen, or None for once.
    counts: Array | None = None
    time: NDArray[np.datetime64] | None = None
    state_hours: float | None = None

    @property
    def n_rows(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def total(self) -> float:
        return float(self.n_rows if self.counts is None else self.counts.sum())

    @cached_property
    def points(self) -> Array:
        return np.column_stack(list(self.columns.values()))

    @property
    def span_hours(self) -> float | None:
        """From the start of the first state to the end of the last."""
        if self.state_hours is None:
            return None
        if self.time is None:
            return self.total * self.state_hours
        return float((self.time[-1] - self.time[0]) / np.timedelta64(1, "h")) + self.state_hours

    def count(self, rows: NDArray[np.bool_]) -> float:
        """The observations in the rows marked True."""
        return float(np.count_nonzero(rows) if self.counts is None else self.counts[rows].sum())


def column_names(data: Any) -> list[str] | None:
    """The names of the data's columns, or None where they go by position."""
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise TypeError(f"data must hold the values: pass read_record({data!r}), not the path")
    if hasattr(data, "keys") and getattr(data, "ndim", 2) != 1:  # a Series has rows for keys
        names = [name for name in list(data.keys()) if isinstance(name, str)]
        return names if names or not hasattr(data, "columns") else None
    fields = getattr(getattr(data, "dtype", None), "names", None)
    return None if fields is None else list(fields)


def _numbers(label: str, values: Any) -> Array:
    try:
        if getattr(getattr(values, "dtype", None), "kind", "f") in "cmM":
            raise TypeError(f"its type is {values.dtype}")
        if np.ma.isMaskedArray(values):
            return np.ma.filled(values.astype(float), np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{label} must hold real numbers, but {error}") from None


def _column(label: str, values: Any) -> Array:
    column = _numbers(label, values)
    if column.ndim != 1:
        raise ValueError(f"{label} must be a single column, got shape {column.shape}")
    if not np.isfinite(column).all():
        bad = np.flatnonzero(~np.isfinite(column))
        raise ValueError(
            f"{label} must be finite, got {column[bad[0]]} in row {bad[0]} ({len(bad):,} such "
            "in all); drop those rows first"
        )
    return np.ascontiguousarray(column)


def _find(name: str, available: list[str]) -> str:
    if name in available:
        return name
    alike = [other for other in available if other.strip().lower() == name.lower()]
    if len(alike) != 1:
        raise ValueError(f"data must have a column {name!r}, got {available}")
    return alike[0]


def _columns(data: Any, names: Sequence[str]) -> dict[str, Array]:
    available = column_names(data)
    if available is not None:
        columns = {n: _column(f"data[{n!r}]", data[_find(n, available)]) for n in names}
    else:
        table = _numbers("data", data)
        if table.ndim == 1 and len(names) == 1:
            table = table[:, None]
        if table.ndim != 2 or table.shape[1] != len(names):
            raise ValueError(
                f"data without names must have shape (n, {len(names)}), with the columns "
                f"{', '.join(names)}, got shape {table.shape}"
            )
        columns = {n: _column(f"data[:, {i}] ({n})", table[:, i]) for i, n in enumerate(names)}
    lengths = {name: len(column) for name, column in columns.items()}
    if len(set(lengths.values())) > 1:
        raise ValueError(f"data's columns must be equally long, got {lengths}")
    if not max(lengths.values()):
        raise ValueError("data must have at least one row, got none")
    return columns


def _times(data: Any, n_rows: int) -> NDArray[np.datetime64] | None:
    """A record's times, a column called time, or a DataFrame's index, if it holds dates."""
    named = [name for name in column_names(data) or () if name.lower() == "time"]
    candidates = [data[name] for name in named]
    candidates += [getattr(data, "time", None), getattr(data, "index", None)]
    for candidate in candidates:
        if getattr(getattr(candidate, "dtype", None), "kind", "") == "M":
            # `values` is in UTC where pandas holds a time zone.
            time = np.asarray(getattr(candidate, "values", candidate)).astype("datetime64[s]")
            if time.shape == (n_rows,) and not np.isnat(time).any():
                return time
    return None


def _as_counts(weights: Array, columns: dict[str, Array]) -> Array:
    """Whole weights are counts. Others only give proportions, so a total must be chosen."""
    if (weights == np.rint(weights)).all():
        return weights
    weights = weights / weights.max()
    n, total = len(weights), float(weights.sum())
    if all(2 * len(np.unique(x)) <= n for x in columns.values()):  # a scatter table
        wanted = min(total / max(float(weights.min()), 1e-100), max(n, _TABLE_ROWS))
    else:
        wanted = n
    counts = weights * (wanted / total)
    return np.rint(counts) if np.allclose(counts, np.rint(counts), rtol=1e-9, atol=0) else counts


def observe(
    data: Any, names: Sequence[str], *, weights: Any = None, state_hours: float | None = None
) -> Observations:
    """The named variables of a record, DataFrame, mapping or array, in time order if dated."""
    columns = _columns(data, names)
    n_rows = len(columns[names[0]])
    time, counts = _times(data, n_rows), None
    rows: NDArray[np.intp] | slice = slice(None)

    if weights is not None:
        if isinstance(weights, str):
            weights = data[_find(weights, column_names(data) or [])]
        counts = _column("weights", weights)
        if len(counts) != n_rows:
            raise ValueError(f"weights must have one value a row ({n_rows}), got {len(counts)}")
        if counts.min() < 0:
            raise ValueError(
                f"weights must not be negative, got {counts.min()} in row {counts.argmin()}"
            )
        if not 0 < counts.max() < 1e100:
            raise ValueError(f"the largest weight must be between 0 and 1e100, got {counts.max()}")
        rows = np.flatnonzero(counts)
    if time is not None:
        if (time[1:] < time[:-1]).any():
            rows = np.arange(n_rows)[rows][np.argsort(time[rows], kind="stable")]
        time = time[rows]
    columns = {name: x[rows] for name, x in columns.items()}
    if counts is not None:
        counts = _as_counts(counts[rows], columns)

    if state_hours is None:
        state_hours = _state_hours(data, time)
    else:
        state_hours = _checks.number("state_hours", state_hours, 0)
    return Observations(columns, counts, time, state_hours)


def _state_hours(data: Any, time: NDArray[np.datetime64] | None) -> float | None:
    stated = getattr(data, "state_hours", None)
    if isinstance(stated, int | float):
        return float(stated)
    if time is None or time[0] == time[-1]:
        return None
    steps = np.diff(time) / np.timedelta64(1, "h")
    values, frequencies = np.unique(steps[steps > 0], return_counts=True)
    return float(values[frequencies.argmax()])
