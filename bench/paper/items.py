"""Every table and figure by name, and the making of their files."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from matplotlib.figure import Figure

from bench.paper import design, marginal, total

#: Each table and figure by the name of its function, which is also that of its file.
ITEMS: dict[str, Callable[[], str | Figure]] = {
    name: item
    for kind in ("table_", "figure_")
    for module in (design, marginal, total)
    for name, item in vars(module).items()
    if name.startswith(kind)
}


def make(name: str, out: Path) -> str:
    """Write one item into ``out``, and return what to print of it."""
    result = ITEMS[name]()
    if isinstance(result, str):
        (out / f"{name}.txt").write_text(result + "\n")
        return result + "\n"
    result.savefig(out / f"{name}.png", dpi=110)
    return f"{name}.png  {result.get_suptitle()}"


def make_all(names: Sequence[str], out: Path) -> Iterator[str]:
    """`make` each item. A second process takes about half of the work."""
    share = {*vars(marginal), "table_beyond_two"}
    helper = ProcessPoolExecutor(1, get_context("spawn"))
    try:
        aside = {name: helper.submit(make, name, out) for name in names if name in share}
        yield from (make(name, out) for name in names if name not in aside)
        yield from (future.result() for future in aside.values())
    finally:
        helper.shutdown(cancel_futures=True)
