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
    """Stands in a batch's results for the item at `index`, which raised `error`. It is false."""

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
    """`function(item, *args, **options)` for each item, side by side, in the items' order.

    An item that raises, or whose worker dies, gives a `BatchFailure`, and the others go on.
    `executor` is a `concurrent.futures.Executor` or a Dask `Client`. Each item gets one thread.
    """
    if not callable(function):
        raise TypeError(f"function must be callable, such as iform_contour, got {function!r}")
    if isinstance(items, str | dict) or not isinstance(items, Iterable):
        raise TypeError(f"items must be a sequence of models, got {type(items).__name__}")
    work, results = list(items), list[Result | BatchFailure]()
    run = partial(pool.run, _Call(function, args, options), threads=threads, executor=executor)
    with _progress.bar(progress, len(work), "Batch") as update:
        for result in run(work, progress=update, rescue=lambda e: BatchFailure(len(results), e)):
            results.append(result)
    return results
