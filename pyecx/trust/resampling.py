"""The block bootstrap of a fitted contour."""

import warnings
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args, overload

import pyecx
from ecore import pool
from ecore.fitting import block_length, resample
from pyecx import _checks, _progress
from pyecx.contours.base import Contour
from pyecx.errors import DataWarning
from pyecx.fitting.observations import Observations, observe
from pyecx.fitting.recipe import Recipe, StructureLike, recipe_for
from pyecx.trust.band import Band
from pyecx.trust.record import HOURS_A_YEAR

ContourMethod = Literal["iform", "isorm", "ds", "hd"]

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
    method: ContourMethod
    alphas: tuple[float, ...]
    block_rows: int
    seed: int

    def contours(self, data: Observations) -> list[Contour]:
        model = self.recipe.fit(data)
        # Where DS samples, every refit gets the same draws, so they add little to the band.
        options = {"seed": self.seed} if self.method == "ds" else {}
        return getattr(pyecx, f"{self.method}_contour")(model, self.alphas, **options)

    def refit(self, index: int) -> list[Contour] | str:
        """A resample's contours, or why it has none."""
        columns = self.data.columns
        resampled = resample(list(columns.values()), self.block_rows, self.seed, index)
        try:
            return self.contours(
                replace(self.data, columns=dict(zip(columns, resampled, strict=True)))
            )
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


@overload
def bootstrap(
    data: Any,
    structure: StructureLike,
    alpha: float,
    *,
    variables: Sequence[str] | None = ...,
    n_refits: int = ...,
    method: ContourMethod = ...,
    level: float = ...,
    block_hours: float | None = ...,
    state_hours: float | None = ...,
    seed: int | None = ...,
    threads: int | None = ...,
    executor: Any = ...,
    progress: bool = ...,
    warn: bool = ...,
) -> Band: ...
@overload
def bootstrap(
    data: Any,
    structure: StructureLike,
    alpha: Sequence[float],
    *,
    variables: Sequence[str] | None = ...,
    n_refits: int = ...,
    method: ContourMethod = ...,
    level: float = ...,
    block_hours: float | None = ...,
    state_hours: float | None = ...,
    seed: int | None = ...,
    threads: int | None = ...,
    executor: Any = ...,
    progress: bool = ...,
    warn: bool = ...,
) -> list[Band]: ...
def bootstrap(
    data: Any,
    structure: StructureLike,
    alpha: float | Sequence[float],
    *,
    variables: Sequence[str] | None = None,
    n_refits: int = 200,
    method: ContourMethod = "iform",
    level: float = 0.95,
    block_hours: float | None = None,
    state_hours: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    warn: bool = True,
) -> Band | list[Band]:
    """A confidence band round a contour, from refits of `structure` to resampled `data`.

    Rows are resampled in consecutive blocks, which keeps their serial correlation. A block is
    `block_hours` long: by default a year in a record of 8 years or more, and otherwise 20 times
    the data's correlation time. Rows without times must be in time order. Several alphas share
    the refits and give a list. The result depends on `seed`, never on `threads` or `executor`.

    Failed refits are listed in the band's `failures`. They and any doubt about the blocks are in
    its `notes`, each also a DataWarning unless `warn` is False.
    """
    alphas, single = _checks.alphas(alpha)
    n_refits = _checks.count("n_refits", n_refits, 2, MAX_REFITS)
    _checks.column(method, get_args(ContourMethod), "method")
    level, seed = _checks.number("level", level, 0, 1), _checks.seed(seed)
    pool.thread_count(threads)
    pool.check_executor(executor)
    recipe = recipe_for(data, structure, variables)
    observations = observe(data, recipe.names, state_hours=state_hours)
    block_rows, doubt = _block_rows(observations, block_hours)

    rows = Observations(observations.columns, state_hours=observations.state_hours)
    task = _Refits(rows, recipe, method, alphas, block_rows, seed)
    centres = task.contours(observations)
    results = _run(task, n_refits, threads, executor, progress)
    failures = [(i, result) for i, result in enumerate(results) if isinstance(result, str)]
    refitted = [result for result in results if not isinstance(result, str)]

    notes = [doubt] if doubt else []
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
            own,
            failures=failures,
            notes=notes,
            level=level,
            block_rows=block_rows,
            seed=seed,
        )
        for centre, own in zip(centres, zip(*refitted, strict=True), strict=True)
    ]
    return bands[0] if single else bands


def _run(
    task: _Refits, n_refits: int, threads: int | None, executor: Any, progress: bool
) -> list[list[Contour] | str]:
    size = 1 if executor is None else _REMOTE_BATCH
    batches = [range(n_refits)[start : start + size] for start in range(0, n_refits, size)]
    if pool.is_dask_client(executor):
        # The data travel once. Unlike a scattered value, a task's result outlives its worker.
        task = executor.submit(copy, task, pure=False)
    results: list[list[Contour] | str] = []
    with _progress.bar(progress, n_refits, "Bootstrap") as advance:
        for batch in pool.run(task, batches, threads=threads, executor=executor):
            results += batch
            advance(len(batch))
    return results
