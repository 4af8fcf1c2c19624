"""One call for many models."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ecore import pool
from pyecx import _progress
from pyecx._frozen import ByValue

Result = TypeVar("Result")


@dataclass(frozen=True)
class BatchFailure:
    """Stands in the results of `batch` for an item that failed. It is false.

    Attributes
    ----------
    index : int
        The item's position.
    error : Exception
        What it raised.

    Examples
    --------
    >>> import pyecx as ec
    >>> results = ec.batch(ec.iform_contour, [ec.presets.vanem2012(), None], 1e-4)
    >>> [result.index for result in results if not result]
    [1]
    """

    index: int
    error: Exception

    def __bool__(self) -> bool:
        return False

    def __str__(self) -> str:
        return f"item {self.index} failed: {type(self.error).__name__}: {self.error}"


@dataclass(frozen=True)
class _Call:
    function: Callable[..., Any]
    args: tuple[Any, ...]
    options: dict[str, Any]

    def __call__(self, item: Any) -> Any:
        item = item.value if isinstance(item, ByValue) else item  # where it was never pickled
        return self.function(item, *self.args, **self.options)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Call, (ByValue(self.function), ByValue(self.args), ByValue(self.options))


def batch(
    function: Callable[..., Result],
    items: Iterable[Any],
    /,
    *args: Any,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    **options: Any,
) -> list[Result | BatchFailure]:
    """Call ``function(item, *args, **options)`` for each item, side by side.

    Parameters
    ----------
    function : callable
        Such as `iform_contour`, or a function of your own. Lambdas work on every executor.
    items : iterable
        The first argument of each call, such as one model a site.
    *args, **options
        The other arguments, which all calls share.
    threads : int, optional
        How many items run at once; by default, as many as there are cores. Each gets one thread.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Runs the calls in place of pyecx's threads.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    list
        The results, in the items' order. An item that raises, or whose worker dies, gives a
        `BatchFailure`, and the others go on.

    Examples
    --------
    >>> import pyecx as ec
    >>> sites = [ec.HierarchicalModel({"hs": ec.Weibull(scale, 1.5)}) for scale in (2, 3)]
    >>> [round(float(c.bounds[0, 1]), 1) for c in ec.batch(ec.iform_contour, sites, 1e-4)]
    [8.8, 13.2]
    """
    if not callable(function):
        raise TypeError(f"function must be callable, such as iform_contour, got {function!r}")
    if isinstance(items, str | dict) or not isinstance(items, Iterable):
        raise TypeError(f"items must be a sequence of models, got {type(items).__name__}")
    work, results = list(items), list[Result | BatchFailure]()
    if executor is not None and not pool.is_dask_client(executor):  # Dask pickles lambdas itself
        work = [ByValue(item) for item in work]
    run = partial(pool.run, _Call(function, args, options), threads=threads, executor=executor)
    with _progress.bar(progress, len(work), "Batch") as update:
        for result in run(work, progress=update, rescue=lambda e: BatchFailure(len(results), e)):
            results.append(result)
    return results
