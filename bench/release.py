"""Times a benchmark's cases in the release that the everyday targets refer to.

Run as a script, with that release first on the path, it reads a file and a case from each line of
its input and answers with the seconds that one call took.
"""

import json
import os
import runpy
import subprocess
import sys
import time
import warnings
from functools import cache
from pathlib import Path

COMMIT = "c22fd98"
ROOT = Path(__file__).parents[1]


def installed() -> Path:
    """A folder that holds the release: BENCH_RELEASE, or one that is built here once."""
    folder = Path(os.environ.get("BENCH_RELEASE", ROOT / "build" / f"release-{COMMIT}"))
    if not (folder / "pyecx").is_dir():
        source = f"git+{ROOT.as_uri()}@{COMMIT}"
        install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target"]
        subprocess.run([*install, folder, source], check=True)
    return folder.resolve()


class Release:
    """The release, in a process of its own with this environment's libraries."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", __file__],
            env={**os.environ, "PYTHONPATH": str(installed()), "PYTHONSAFEPATH": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def seconds(self, file: Path, case: str) -> float:
        print(json.dumps([str(file), case]), file=self.process.stdin, flush=True)
        return float(self.process.stdout.readline())

    def close(self) -> None:
        self.process.communicate()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    load = cache(runpy.run_path)
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a case prints is no answer
    for line in sys.stdin:
        file, case = json.loads(line)
        call = load(file)["CASES"][case][1]
        start = time.perf_counter()
        call()
        print(time.perf_counter() - start, file=answers, flush=True)
