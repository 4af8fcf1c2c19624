"""The block bootstrap of a fitted contour."""

import warnings
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, TypedDict, Unpack, overload

from ecore import pool
from ecore.fitting import block_length, leave_out, n_groups, resample
from pyecx import _checks, _progress
from pyecx.contours import methods
from pyecx.contours.base import Contour
from pyecx.errors import DataWarning
from pyecx.fitting.observations import Observations, observe
from pyecx.fitting.recipe import Recipe, StructureLike, recipe_for
from pyecx.fitting.uneven import evened
from pyecx.models.base import Model
from pyecx.trust.band import Band
from pyecx.trust.record import HOURS_A_YEAR

MAX_REFITS = 10_000
# With fewer blocks than this, resamples are too alike to show the uncertainty.
_FEWEST_BLOCKS = 8
# A task for an executor may have to carry the data, so it holds several refits.
_REMOTE_BATCH = 4


@dataclass(frozen=True)
class _Refits:
    """The task: everything that a worker needs for any of the refits."""

    data: Observations
    recipe: Recipe
    method: methods.Method
    alphas: tuple[float, ...]
    block_rows: int
    #: The parts that the jackknife leaves out in turn.
    n_groups: int
    seed: int

    def contours(self, model: Model) -> list[Contour]:
        # Where DS samples, every refit gets the same draws, so they add little to the band.
        return self.method(model, self.alphas, seed=self.seed)

    def refit(self, index: int) -> list[Contour] | str:
        """A resample's contours, or why it has none. A negative index is one of the jackknife."""
        data = self.data
        arrays = [*data.columns.values(), *([] if data.counts is None else [data.counts])]
        if index < 0:
            arrays = leave_out(arrays, self.n_groups, -1 - index)
        else:
            arrays = resample(arrays, self.block_rows, self.seed, index)
        counts = None if data.counts is None else arrays.pop()
        columns = dict(zip(data.columns, arrays, strict=True))
        try:
            return self.contours(self.recipe.fit(replace(data, columns=columns, counts=counts)))
        except (ValueError, ArithmeticError) as error:
            return str(error)

    def __call__(self, indices: range) -> list[list[Contour] | str]:
        return [self.refit(index) for index in indices]


def _block_rows(data: Observations, block_hours: float | None) -> tuple[int, str | None]:
    """The rows in a block, and any doubt about it."""
    n, span = data.n_rows, data.span_hours
    if block_hours is not None:
        if span is None:
            raise ValueError("block_hours needs data with times, or state_hours")
        hours = _checks.number("block_hours", block_hours, 0)
        if hours > span / 2:
            raise ValueError(
                f"block_hours must be at most half the record, {span / 2:g}, got {block_hours}"
            )
        rows = max(round(n * hours / span), 1)
        few = f"The record holds only {n / rows:.1f} blocks, so the band is too narrow."
        return rows, few if n < (_FEWEST_BLOCKS - 0.5) * rows else None
    if span is not None and span >= (_FEWEST_BLOCKS - 0.1) * HOURS_A_YEAR:
        # Any run of a year holds each season once, and keeps stormy winters together.
        return max(round(n * HOURS_A_YEAR / span), 1), None
    wanted, most = block_length(list(data.columns.values())), max(n // _FEWEST_BLOCKS, 1)
    if wanted <= 4 * most:
        return min(wanted, most), None
    return most, (
        "The record is too short for its serial correlation (or is not in time order), so the "
        "band may be too narrow."
    )


class _Options(TypedDict, total=False):
    variables: Sequence[str] | None
    n_refits: int
    method: str
    level: float
    block_hours: float | None
    state_hours: float | None
    seed: int | None
    threads: int | None
    executor: Any
    progress: bool
    warn: bool


@overload
def bootstrap(
    data: Any, structure: StructureLike, alpha: float, **options: Unpack[_Options]
) -> Band: ...
@overload
def bootstrap(
    data: Any, structure: StructureLike, alpha: Sequence[float], **options: Unpack[_Options]
) -> list[Band]: ...
def bootstrap(
    data: Any,
    structure: StructureLike,
    alpha: float | Sequence[float],
    *,
    variables: Sequence[str] | None = None,
    n_refits: int = 200,
    method: str = "iform",
    level: float = 0.95,
    block_hours: float | None = None,
    state_hours: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    warn: bool = True,
) -> Band | list[Band]:
    """A confidence band round a contour, from refits of a structure to resampled data.

    Rows are resampled in consecutive blocks, which keeps their serial correlation.

    Parameters
    ----------
    data : Record, table or array
        As for `fit`. Rows without times must be in time order, so a scatter table will not do.
    structure : str, Structure or dict
        As for `fit`.
    alpha : float or sequence of float
        The contour's exceedance probability. Several share the refits.
    variables : sequence of str, optional
        As for `fit`.
    n_refits : int, default 200
        At most 10,000. Up to 40 more fits, and never more than these, measure the skewness.
    method : {"iform", "isorm", "ds", "hd"}, default "iform"
        The kind of contour.
    level : float, default 0.95
        The confidence level.
    block_hours : float, optional
        The length of a block. By default a year in a record of 8 years or more, and otherwise 20
        times the data's correlation time.
    state_hours : float, optional
        The duration of a sea state, for data without times.
    seed : int or None, default 0
        None draws one. The result depends on it, and never on ``threads`` or ``executor``.
    threads : int, optional
        By default, all cores.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Runs the refits.
    progress : bool, default False
        Show a progress bar.
    warn : bool, default True
        Raise each of the band's ``notes`` as a `DataWarning`.

    Returns
    -------
    Band or list of Band
        A list for a sequence of alphas. Refits that failed are in its ``failures``.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=2)
    >>> band = ec.bootstrap(record, "omae2020-hs-tz", 1e-4, n_refits=20)
    >>> low, high = band.largest["hs"]
    >>> bool(low < band.contour.bounds[0, 1] < high)
    True
    """
    alphas, single = _checks.alphas(alpha)
    n_refits = _checks.count("n_refits", n_refits, 2, MAX_REFITS)
    contour = methods.named(method)
    level, seed = _checks.number("level", level, 0, 1), _checks.seed(seed)
    pool.thread_count(threads)
    pool.check_executor(executor)
    recipe = recipe_for(data, structure, variables)
    observations = observe(data, recipe.names, state_hours=state_hours)
    if observations.counts is not None:
        raise ValueError("data must be rows in time order to be bootstrapped, got a scatter table")
    rows, notes = evened(observations)
    block_rows, doubt = _block_rows(rows, block_hours)
    n_blocks = max(rows.n_rows / block_rows, 2.0)

    groups = min(n_groups(n_blocks), n_refits)
    task = _Refits(replace(rows, time=None), recipe, contour, alphas, block_rows, groups, seed)
    centres = task.contours(recipe.fit(observations))
    results = _run(task, range(-groups, n_refits), threads, executor, progress)
    jackknife = [result for result in results[:groups] if not isinstance(result, str)]
    results = results[groups:]
    failures = [(i, result) for i, result in enumerate(results) if isinstance(result, str)]
    refitted = [result for result in results if not isinstance(result, str)]

    notes += [doubt] if doubt else []
    if failures:
        failed = f"{len(failures):,} of the {n_refits:,} refits failed"
        if len(refitted) < 2:
            raise ValueError(f"{failed}, the first with: {failures[0][1]}")
        notes.append(f"{failed} and are not in the band, the first with: {failures[0][1]}.")
    if warn:
        for note in notes:
            warnings.warn(note, DataWarning, stacklevel=2)
    bands = [
        Band(
            centre,
            [contours[i] for contours in refitted],
            failures=failures,
            notes=notes,
            level=level,
            block_rows=block_rows,
            seed=seed,
            n_blocks=n_blocks,
            jackknife=[contours[i] for contours in jackknife],
        )
        for i, centre in enumerate(centres)
    ]
    return bands[0] if single else bands


def _run(
    task: _Refits, indices: range, threads: int | None, executor: Any, progress: bool
) -> list[list[Contour] | str]:
    size = 1 if executor is None else _REMOTE_BATCH
    batches = [indices[start : start + size] for start in range(0, len(indices), size)]
    if pool.is_dask_client(executor):
        # The data travel once. Unlike a scattered value, a task's result outlives its worker.
        task = executor.submit(copy, task, pure=False)
    results: list[list[Contour] | str] = []
    with _progress.bar(progress, indices.stop, "Bootstrap") as advance:
        for batch in pool.run(task, batches, threads=threads, executor=executor):
            results += batch
            advance(min(len(batch), max(indices.start + len(results), 0)))
    return results
