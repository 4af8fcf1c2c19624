"""The progress bar of a whole run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Step = Callable[[str], None]


@contextmanager
def steps(progress: bool, total: int) -> Iterator[Step]:
    """A function to call at the start of each step. It moves a bar, if one is wanted."""
    if not progress:
        yield lambda description: None
        return
    from tqdm import tqdm

    with tqdm(total=total, leave=False, bar_format="{desc:12} |{bar:30}| {elapsed}") as bar:

        def step(description: str) -> None:
            bar.n += bool(bar.desc)
            bar.set_description_str(description)

        yield step
