"""The whole of `python -m bench.paper`, in a new process."""

import re
import subprocess
import sys
from pathlib import Path


def test_the_paper_in_a_minute(race, tmp_path):
    def run():
        command = [sys.executable, "-W", "error::UserWarning", "-m", "bench.paper"]
        root = Path(__file__).parents[1]
        return subprocess.check_output([*command, "--out", tmp_path], cwd=root, text=True)

    def accuracy(printed):
        misses = [abs(float(miss)) for miss in re.findall(r"([+-][\d.]+)%", printed)]
        assert len(misses) == 15
        assert max(misses) < 0.5
        assert len(list(tmp_path.glob("figure_*.png"))) == 17
        return f"responses within {max(misses):.2f} % of the paper's"

    race(
        "The paper's tables and figures",
        run,
        baseline=60.0,
        against="the limit",
        within=1,
        accuracy=accuracy,
        warm_up=False,
    )
