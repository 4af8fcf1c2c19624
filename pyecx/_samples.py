"""Takes a user's sample as it is stored, without copying it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ecore import pool
from ecore.samples import ArraySource, DaskRows, NotFiniteError, Population, Rows, first_not_finite
from ecore.types import Array
from pyecx import _checks
from pyecx._columns import Table, numbers
from pyecx._reporting import uneven_rate
from pyecx._warn import warn_caller
from pyecx.errors import DataWarning


def _named(sample: Any, names: Sequence[str] | None) -> tuple[tuple[str, ...] | None, Table]:
    table = Table(sample, "the sample", gaps=False)
    if table.counts is not None:
        raise TypeError(
            "the sample must have a row for each observation, got a table of counts; "
            "fit a model to it, and pass that"
        )
    if names is not None:
        return _checks.variable_names(names), table
    return table.names and _checks.variable_names(table.variables, "the sample"), table


def _warn_of_uneven_rate(table: Table, names: Sequence[str]) -> None:
    if table.names is None or (time := table.times) is None:
        return
    columns = dict(zip(names, table.columns(names), strict=True))
    if len(time) == len(columns[names[0]]) and (found := uneven_rate(columns, time)):
        warn_caller(
            f"{found[1]} A sample's rows count as equal: keep those of one regular step, or fit a "
            "model, which weights them.",
            DataWarning,
        )


def _by_position(n_dim: int) -> tuple[str, ...]:
    return tuple(f"x{j + 1}" for j in range(n_dim))


def in_memory(
    sample: Any, names: Sequence[str] | None, n_dim: int
) -> tuple[tuple[str, ...], Array]:
    """The variables' names and a finite float64 array, by default of `n_dim` columns."""
    names, table = _named(sample, names)
    names = names or _by_position(n_dim)
    rows = np.asarray(table.array(names), dtype=np.float64)
    if not np.isfinite(rows).all():
        row = int(np.isfinite(rows).all(axis=1).argmin())
        raise _not_finite(rows[row].tolist(), row)
    _warn_of_uneven_rate(table, names)
    return names, rows


def _not_finite(values: Any, row: int) -> ValueError:
    return ValueError(
        f"the sample must be finite, with no NaN or infinity, got {values} in row {row}"
    )


def population(
    sample: Any, names: Sequence[str] | None, threads: int | None, executor: Any
) -> tuple[tuple[str, ...], Population]:
    """The variables' names and the rows. `names` picks a table's columns or names an array's."""
    pool.thread_count(threads)
    pool.check_executor(executor)
    names, table = _named(sample, names)
    if table.names is not None:
        assert names is not None
        _warn_of_uneven_rate(table, names)
        return names, Rows(ArraySource(table.columns(names)), threads, executor, stored=True)

    lazy = type(sample).__module__.startswith("dask.array")
    array: Any = sample if lazy else numbers(sample, "the sample", gaps=False)
    if lazy and array.dtype.kind not in "biuf":
        raise TypeError(f"the sample must hold real numbers, got {array.dtype}")
    if lazy and np.isnan(array.shape).any():
        array = array.copy().compute_chunk_sizes()
    array = array[:, None] if array.ndim == 1 else array
    widths = range(1, _checks.MAX_DIM + 1) if names is None else [len(names)]
    if array.ndim != 2 or array.shape[1] not in widths:
        wanted = f"(n, d), with d up to the limit of {_checks.MAX_DIM} variables"
        if names is not None:
            wanted = f"(n, {len(names)}), a column for each of {', '.join(names)}"
        raise ValueError(f"the sample must have shape {wanted}, got {array.shape}")
    names = names or _by_position(array.shape[1])
    if lazy:
        return names, DaskRows.of(array, threads, executor)
    return names, Rows(ArraySource(array.T), threads, executor, stored=True)


@contextmanager
def naming_bad_rows(rows: Population) -> Iterator[None]:
    """Turns a NotFiniteError, met anywhere in the sample, into one that names the first row."""
    try:
        yield
    except NotFiniteError:
        start = 0
        for size, found in rows.scan(first_not_finite):
            if found is not None:
                raise _not_finite(found[1], start + found[0]) from None
            start += size
        raise
