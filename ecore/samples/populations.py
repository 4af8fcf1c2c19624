"""A sample together with the place where its rows are worked on: threads, an executor or Dask."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from typing import Any, Protocol, TypeVar

from ecore import pool
from ecore.samples._sources import ArraySource, Source, ThinnedSource, kept_before
from ecore.types import Array

Result = TypeVar("Result")
#: Works on rows `start` to `stop` of a source. It must pickle, and its result should be small.
Job = Callable[[Source, int, int], Result]

#: Rows that take about as long to draw, and to read, as a thread takes to start on them.
_LEAST_ROWS, _LEAST_STORED_ROWS = 1 << 13, 1 << 17
#: Rows in a task for an executor: drawn ones cost nothing to send, stored ones do.
_DRAWN_ROWS_AWAY, _STORED_ROWS_AWAY = 1 << 23, 1 << 17
_DRAWN_ROWS_ON_CLUSTER = 1 << 27
_MOST_PERSISTED_VALUES = 1 << 25


class Population(Protocol):
    n: int
    n_dim: int
    threads: int | None

    def thinned(self, shift: int, salt: int) -> "Population":
        """The rows that a ThinnedSource keeps."""

    def inner_radius(self, planes: Array, limit: float) -> float:
        """As `Source.inner_radius`."""

    def scan(
        self, job: Job[Result], most_rows: int = ..., drawn: float = ...
    ) -> Iterator[tuple[int, Result]]:
        """The job's results over all the rows, in order, each with its number of rows.

        `drawn` is the share of a model's rows that the job turns into points.
        """


def _apply(job: Job[Result], piece: tuple[Source, int, int]) -> tuple[int, Result]:
    return piece[2] - piece[1], job(*piece)


class Rows:
    """A source that this process can read. `stored` tells an array from a model's sample."""

    def __init__(self, source: Source, threads: int | None, executor: Any, *, stored: bool) -> None:
        self.source, self.threads, self.executor, self.stored = source, threads, executor, stored
        self.n, self.n_dim = source.n, source.n_dim

    def thinned(self, shift: int, salt: int) -> "Rows":
        source = ThinnedSource(self.source, shift, salt)
        worth_sending = not self.stored and source.n > _DRAWN_ROWS_AWAY
        executor = self.executor if worth_sending else None
        return Rows(source, self.threads, executor, stored=self.stored)

    def inner_radius(self, planes: Array, limit: float) -> float:
        return self.source.inner_radius(planes, limit)

    def scan(
        self, job: Job[Result], most_rows: int = 1 << 62, drawn: float = 1.0
    ) -> Iterator[tuple[int, Result]]:
        if self.executor is None:
            # Tasks of a few milliseconds: long beside their overhead, short beside Ctrl-C.
            shares = -(-self.n // (2 * pool.thread_count(self.threads)))
            shares = max(shares, _LEAST_STORED_ROWS) if self.stored else shares
            longest = 1 << 22 if self.stored else int((1 << 19) / max(drawn, 1 / 8))
            rows = max(min(longest, most_rows, shares), _LEAST_ROWS)
        elif self.stored:
            rows = _STORED_ROWS_AWAY
        else:
            rows = max(min(_DRAWN_ROWS_AWAY, 4 * most_rows, self.n // 16), 1 << 16)
            if pool.is_dask_client(self.executor):  # longer tasks spare a large cluster's scheduler
                rows = max(rows, min(_DRAWN_ROWS_ON_CLUSTER, 32 * most_rows, self.n >> 13))
        rows += -rows % 512  # a model draws whole runs of 512 rows fastest
        starts = range(0, self.n, rows)
        pieces = (self.source.piece(start, min(start + rows, self.n)) for start in starts)
        threads = 1 if len(starts) == 1 else self.threads
        return pool.run(partial(_apply, job), pieces, threads=threads, executor=self.executor)


def _on_block(job: Job[Result], block: Any) -> tuple[int, Result]:
    return _apply(job, (ArraySource(block.T), 0, len(block)))


def _thin_block(block: Any, shift: int, salt: int, offset: int) -> Any:
    source = ThinnedSource(ArraySource(block.T), shift, salt, offset)
    return source.rows(0, source.n)


class DaskRows:
    """The row blocks of a Dask array, as delayed objects. They are worked on where they are."""

    def __init__(
        self, blocks: list[Any], edges: list[int], n_dim: int, threads: int | None, executor: Any
    ) -> None:
        self.blocks, self.edges, self.threads, self.executor = blocks, edges, threads, executor
        self.n, self.n_dim = edges[-1], n_dim
        self.options: dict[str, Any] = {}
        if executor is not None:
            self.options["scheduler"] = executor
        elif threads is not None:
            self.options["num_workers"] = threads

    @classmethod
    def of(cls, array: Any, threads: int | None, executor: Any) -> "DaskRows":
        """From an (n, d) Dask array whose chunk sizes are known."""
        blocks = array.rechunk({1: -1}).to_delayed().ravel().tolist()
        return cls(blocks, [0, *accumulate(array.chunks[0])], array.shape[1], threads, executor)

    def thinned(self, shift: int, salt: int) -> "DaskRows":
        import dask

        edges = [kept_before(edge, shift, salt) for edge in self.edges]
        blocks = [
            dask.delayed(_thin_block)(block, shift, salt, start)
            for block, start in zip(self.blocks, self.edges, strict=False)
        ]
        if edges[-1] * self.n_dim <= _MOST_PERSISTED_VALUES:
            # Thinner pilots then come from this one, and the array is not computed again.
            blocks = list(dask.persist(*blocks, **self.options))
        return DaskRows(blocks, edges, self.n_dim, self.threads, self.executor)

    def inner_radius(self, planes: Array, limit: float) -> float:
        return 0.0

    def scan(
        self, job: Job[Result], most_rows: int = 1 << 62, drawn: float = 1.0
    ) -> Iterator[tuple[int, Result]]:
        import dask

        shared = dask.delayed(partial(_on_block, job))
        wave = 4096 if pool.is_dask_client(self.executor) else 64
        for start in range(0, len(self.blocks), wave):
            yield from dask.compute(*map(shared, self.blocks[start : start + wave]), **self.options)
