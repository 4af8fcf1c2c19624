"""Turns whatever holds a user's data into named float columns, with counts and times."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array
from pyecx import _checks
from pyecx._columns import Table, as_written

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


def _finite(label: str, values: NDArray[Any]) -> Array:
    if not np.isfinite(values).all():
        bad = np.flatnonzero(~np.isfinite(values))
        raise ValueError(
            f"{label} must be finite, got {values[bad[0]]} in row {bad[0]} "
            f"({len(bad):,} such in all); drop those rows first"
        )
    return np.ascontiguousarray(as_written(values))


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
    """The named variables of any table or array, in time order if dated."""
    table = Table(data)
    columns = {
        name: _finite(f"data[{name!r}]" if table.names else f"data[:, {i}] ({name})", values)
        for i, (name, values) in enumerate(zip(names, table.columns(names), strict=True))
    }
    if not (n_rows := len(columns[names[0]])):
        raise ValueError("data must have at least one row, got none")
    time = table.times if table.times is not None and len(table.times) == n_rows else None
    rows: NDArray[np.intp] | slice = slice(None)

    if (counts := table.weights(weights)) is not None:
        counts = _finite("weights", counts)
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
