"""Progress bars for long calls."""

from collections.abc import Iterator
from contextlib import contextmanager

from ecore.types import Progress


@contextmanager
def bar(progress: bool, total: int, description: str, unit: str = "it") -> Iterator[Progress]:
    """A callback that moves a bar on standard error if `progress`, and otherwise does nothing."""
    if progress not in (True, False, None):
        raise TypeError(f"progress must be True or False, got {progress!r}")
    if not progress:
        yield lambda done, more=0: None
        return
    from tqdm import tqdm

    with tqdm(total=total or None, desc=description, unit=unit, unit_scale=unit != "it") as shown:

        def update(done: int, more: int = 0) -> None:
            shown.total = (shown.total or 0) + more
            shown.update(done)

        yield update
