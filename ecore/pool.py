"""Runs independent tasks, on the package's one thread pool or on a user's executor."""

import math
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_THREADS = 256
#: Tasks submitted to an executor ahead of the result being waited for.
_EXECUTOR_WINDOW = 4096

_local = threading.local()
_pool: ThreadPoolExecutor


def _new_pool() -> None:
    # A forked child has none of its parent's threads, so it needs a pool of its own.
    global _pool
    _pool = ThreadPoolExecutor(max(_cores(), 4), thread_name_prefix="ecore")


@cache
def _cores() -> int:
    """The cores that this process may use, given its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    root = Path("/sys/fs/cgroup")
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = map(int, " ".join((root / n).read_text() for n in names).split())
        except (OSError, ValueError):
            continue
        if quota > 0:
            return min(cores or 1, math.ceil(quota / period))
    return cores or 1


_new_pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_new_pool)


def _in_foreign_worker() -> bool:
    """Whether something else already runs copies of the caller in parallel."""
    multiprocessing = sys.modules.get("multiprocessing")
    if multiprocessing is not None and multiprocessing.parent_process() is not None:
        return True
    # Dask's workers put their own name before "Dask-Default-Threads".
    name = threading.current_thread().name
    return "Dask" in name or name.startswith("ThreadPoolExecutor")


def thread_count(threads: int | None = None) -> int:
    """The threads to use: `threads`, else ECORE_THREADS, else all cores, or one in a worker."""
    if threads is not None:
        if isinstance(threads, bool) or not hasattr(threads, "__index__"):
            raise TypeError(f"threads must be a whole number, got {threads!r}")
        if not 1 <= threads <= MAX_THREADS:
            raise ValueError(f"threads must be from 1 to {MAX_THREADS}, got {threads}")
    if getattr(_local, "in_task", False):
        return 1  # waiting for the pool from inside it could deadlock
    if threads is not None:
        return int(threads)
    if setting := os.environ.get("ECORE_THREADS"):
        if not setting.isdecimal() or not 1 <= int(setting) <= MAX_THREADS:
            raise ValueError(f"ECORE_THREADS must be from 1 to {MAX_THREADS}, got {setting!r}")
        return int(setting)
    return 1 if _in_foreign_worker() else _cores()


def check_executor(executor: Any) -> None:
    """Refuse anything but None, a concurrent.futures.Executor or a Dask Client."""
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, got {executor!r}"
        )


def is_dask_client(executor: Any) -> bool:
    return hasattr(executor, "scheduler_info")


def _task(
    function: Callable[[Item], Result], item: Item, abandoned: threading.Event | None = None
) -> Result:
    outer = getattr(_local, "in_task", False), getattr(_local, "abandoned", None)
    _local.in_task, _local.abandoned = True, abandoned or outer[1]
    try:
        if _local.abandoned is not None and _local.abandoned.is_set():
            raise CancelledError
        return function(item)
    finally:
        _local.in_task, _local.abandoned = outer


def _remote_task(function: Callable[[Item], Result], item: Item, _unique: str) -> Result:
    """Dask runs equal calls only once, but unseeded draws must differ: so no two are equal."""
    return _task(function, item)


def _futures(
    submit: Callable[[Item], Any], items: Iterable[Item], window: int
) -> Generator[Any, None, None]:
    """Each item's future in turn, with up to `window` submitted."""
    pending: deque[Any] = deque()
    try:
        for item in items:
            if len(pending) >= window:
                yield pending[0]
                pending.popleft()
            try:
                pending.append(submit(item))
            except BrokenExecutor as error:  # results that came before it still count
                pending.append(Future())
                pending[-1].set_exception(error)
        while pending:
            yield pending[0]
            pending.popleft()
    finally:  # an error or Ctrl-C: drop what has not started
        for future in pending:
            future.cancel()


def run(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    threads: int | None = None,
    executor: Any = None,
    progress: Callable[[int], object] | None = None,
    rescue: Callable[[Exception], Result] | None = None,
) -> Iterator[Result]:
    """Yield `function(item)` for each item, in order, calling `progress(1)` after each.

    `rescue` turns the error of a task, or of the worker that ran it, into that task's result.
    Calls that a task makes to `run` stay on its own thread, and end early once the outer call has
    been abandoned. Keep other work well under a second a task: Ctrl-C cannot stop it.
    """
    check_executor(executor)
    count = thread_count(threads)
    if executor is None and (count == 1 or (isinstance(items, Sized) and len(items) < 2)):
        call = partial(_task, function) if count == 1 else function
        yield from _outcomes((partial(call, item) for item in items), progress, rescue)
        return

    abandoned, gate = threading.Event(), threading.Semaphore(count)

    def gated(item: Item) -> Result:
        with gate:
            return _task(function, item, abandoned)

    if executor is None:
        # Queued tasks keep the threads busy while the caller waits for an earlier result.
        futures = _futures(lambda item: _pool.submit(gated, item), items, 2 * count)
    else:
        futures = _futures(
            lambda item: executor.submit(_remote_task, function, item, os.urandom(16).hex()),
            items,
            _EXECUTOR_WINDOW,
        )
    try:
        yield from _outcomes((future.result for future in futures), progress, rescue)
    finally:
        abandoned.set()
        futures.close()


def _outcomes(
    calls: Iterable[Callable[[], Result]],
    progress: Callable[[int], object] | None,
    rescue: Callable[[Exception], Result] | None,
) -> Iterator[Result]:
    for call in calls:
        try:
            result = call()
        except Exception as error:
            if rescue is None:
                raise
            result = rescue(error)
        if progress is not None:
            progress(1)
        yield result
