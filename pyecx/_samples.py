"""Takes a user's sample as it is stored, without copying it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ecore import pool
from ecore.samples import ArraySource, DaskRows, NotFiniteError, Population, Rows, first_not_finite
from pyecx import _checks


def population(
    sample: Any, names: Sequence[str] | None, threads: int | None, executor: Any
) -> tuple[tuple[str, ...], Population]:
    """The variables' names and the rows. `names` picks a table's columns or names an array's."""
    pool.thread_count(threads)
    pool.check_executor(executor)
    if names is not None:
        names = _checks.variable_names(names)
    labels = _checks.column_names(sample)
    if labels is not None and all(isinstance(label, str) for label in labels):
        names = _checks.variable_names(labels, "the sample") if names is None else names
        if missing := [name for name in names if name not in labels]:
            raise ValueError(f"the sample must have a column {missing[0]!r}, got {list(labels)}")
        columns = [_numbers(sample[name], f"the sample's column {name!r}") for name in names]
        if any(column.ndim != 1 or column.shape != columns[0].shape for column in columns):
            shapes = {name: column.shape for name, column in zip(names, columns, strict=True)}
            raise ValueError(f"the sample's columns must be flat and of one length, got {shapes}")
        return names, Rows(ArraySource(columns), threads, executor, stored=True)

    lazy = type(sample).__module__.startswith("dask.array")
    array = sample if lazy else _numbers(sample, "the sample")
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
    names = names or tuple(f"x{j + 1}" for j in range(array.shape[1]))
    if lazy:
        return names, DaskRows.of(array, threads, executor)
    return names, Rows(ArraySource(array.T), threads, executor, stored=True)


def _numbers(values: Any, what: str) -> Any:
    if np.ma.is_masked(values):
        row = np.argwhere(np.ma.getmaskarray(values))[0, 0]
        raise ValueError(f"{what} must have no masked values, got one in row {row}")
    try:
        array = np.asarray(values)
        array = array.astype(np.float64) if array.dtype == object and array.ndim else array
    except (TypeError, ValueError) as error:
        raise TypeError(f"{what} must hold real numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        found = array.dtype if array.ndim else repr(values)
        raise TypeError(f"{what} must hold real numbers, got {found}")
    return array


@contextmanager
def naming_bad_rows(rows: Population) -> Iterator[None]:
    """Turns a NotFiniteError, met anywhere in the sample, into one that names the first row."""
    try:
        yield
    except NotFiniteError:
        start = 0
        for size, found in rows.scan(first_not_finite):
            if found is not None:
                raise ValueError(
                    f"the sample must be finite, with no NaN or infinity, got {found[1]} "
                    f"in row {start + found[0]}"
                ) from None
            start += size
        raise
