"""The two commands as new processes, against `pyecx contour` of release c22fd98."""

import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pyecx as ec


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Ten and twenty hourly years of hs and tz, and a ship's roll at 37 headings."""
    folder = tmp_path_factory.mktemp("commands")
    table = ec.presets.example_record().to_frame()[["hs", "tz"]].round(3)
    table.to_csv(folder / "twenty.csv")
    table[: len(table) // 2].to_csv(folder / "ten.csv")
    w, headings = np.linspace(0.03, 2, 61)[:, None], np.arange(0, 181, 5)
    roll = 6 * w * w * np.sin(np.radians(headings)) * np.exp(-w * w)
    roll /= np.hypot(1 - (w / 0.6) ** 2, 0.3 * w)
    header = ",".join(["omega", *map(str, headings)])
    np.savetxt(folder / "roll.csv", np.hstack([w, roll]), delimiter=",", header=header)
    return folder


@pytest.fixture(scope="module")
def commands(folder):
    """This version's command and the release's: from words to a function that runs them."""
    release = runpy.run_path(str(Path(__file__).with_name("release.py")))["installed"]()

    def command(out, **environment):
        def of(words):
            line = [sys.executable, "-P", "-m", "pyecx", *words.split(), "--out", out]
            options = {"cwd": folder, "env": os.environ | environment, "capture_output": True}
            return lambda: subprocess.run(line, check=True, **options)

        return of

    return command("new"), command("old", PYTHONPATH=str(release))


def test_contour(race, commands, folder):
    new, old = commands

    def accuracy(_):
        old("contour ten.csv")()
        summaries = [json.loads((folder / d / "summary.json").read_text()) for d in ("new", "old")]
        now, before = ([[*c["largest"].values()] for c in s["contours"]] for s in summaries)
        assert np.allclose(now, before, rtol=1e-6)
        return "the same contours"

    race(
        "process: the command on a buoy",
        new("contour ten.csv"),
        baseline=old("contour ten.csv"),
        against="release c22fd98",
        faster=1.5,
        aim=3,
        accuracy=accuracy,
    )


@pytest.mark.parametrize("heading", ["90", "all"])
def test_report(race, commands, folder, heading):
    new, old = commands

    def accuracy(_):
        assert json.loads((folder / "new" / "summary.json").read_text())["missing"] == []
        size = (folder / "new" / "report.html").stat().st_size / 1e6
        assert size < 5
        return f"a page of {size:.1f} MB"

    race(
        f"pyecx report of twenty hourly years and one RAO, heading {heading}",
        new(f"report twenty.csv --rao roll.csv --heading {heading}"),
        baseline=old("contour twenty.csv"),
        against="pyecx contour of release c22fd98",
        within=8,
        aim=3,
        accuracy=accuracy,
    )
