"""python -m bench.paper --out DIR: print the paper's tables and draw its figures."""

from __future__ import annotations

import argparse
import sys
import time
from pathlib import Path

from bench.paper.items import ITEMS, make_all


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
    for text in make_all(options.only, options.out):
        print(text, flush=True)
    print(f"{len(options.only)} files in {options.out}, {time.perf_counter() - start:.1f} s in all")


if __name__ == "__main__":
    main()
