import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

import pyecx as ec
from pyecx.cli import _files, main


@dataclass
class Run:
    status: int
    out: str
    err: str
    folder: Path

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    def table(self, name):
        return pd.read_csv(self.folder / name)

    def row(self, start):
        """The cells of the first printed line that starts with these words."""
        rows = (line.split() for line in self.out.splitlines())
        return next(row for row in rows if row[: len(start.split())] == start.split())


@pytest.fixture
def figures(monkeypatch):
    """The figures of the runs. They are not rendered, which would take most of the time."""
    kept = []
    monkeypatch.setattr(_files, "_png", lambda figure: kept.append(figure) or b"")
    return kept


@pytest.fixture
def attempt(tmp_path, monkeypatch, capsys, figures):
    """Run `pyecx contour` in a new folder, on paths and then a string of options."""
    monkeypatch.chdir(tmp_path)

    def run(*words, out="out"):
        split = (word.split() if isinstance(word, str) else [str(word)] for word in words)
        status = main(["contour", *(word for part in split for word in part), "--out", out])
        return Run(status, *capsys.readouterr(), tmp_path / out)

    return run


@pytest.fixture
def contour(attempt):
    def run(*words, **options):
        result = attempt(*words, **options)
        assert result.status == 0, result.err
        return result

    return run


@pytest.fixture
def refused(attempt):
    """The error of a run that must fail cleanly."""

    def run(*words):
        result = attempt(*words)
        assert result.status != 0
        assert (result.out, result.err.count("\n"), result.folder.exists()) == ("", 1, False)
        assert result.err.startswith("pyecx: error: ")
        assert "TRACEBACK" not in result.err
        return result.err

    return run


@pytest.fixture
def states():
    """A year of 3-hour sea states."""
    table = pd.DataFrame(ec.presets.vanem2012().sample(2920, seed=3), columns=["hs", "tz"]).round(3)
    table.insert(0, "time", pd.date_range("2014-01-01", periods=len(table), freq="3h"))
    return table


@pytest.fixture
def save(tmp_path):
    def write(table, name="site.csv", **options):
        table.to_csv(tmp_path / name, index=False, **options)
        return tmp_path / name

    return write
