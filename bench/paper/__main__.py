"""python -m bench.paper --out DIR: print the paper's tables and draw its figures."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable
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


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.paper", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/paper"), metavar="DIR")
    parser.add_argument(
        "--only",
        nargs="+",
        choices=ITEMS,
        default=list(ITEMS),
        metavar="NAME",
        help=f"some of {', '.join(ITEMS)}",
    )
    options = parser.parse_args(arguments)
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        sys.exit(f"cannot write to {options.out}: {error.strerror}")
    start = time.perf_counter()
    for name in options.only:
        begun, result = time.perf_counter(), ITEMS[name]()
        if isinstance(result, str):
            (options.out / f"{name}.txt").write_text(result + "\n")
            print(result, end="\n\n", flush=True)
        else:
            result.savefig(options.out / f"{name}.png", dpi=110)
            print(f"{name}.png {time.perf_counter() - begun:5.1f} s", flush=True)
    print(f"{len(options.only)} files in {options.out}, {time.perf_counter() - start:.1f} s in all")


if __name__ == "__main__":
    main()
