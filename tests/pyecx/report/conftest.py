import io
import json
import os
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyecx as ec
from pyecx.cli import main
from pyecx.report import _figures, _model
from pyecx.report._blocks import Text

#: Names that would run in a page, a plot or a spreadsheet. Windows allows no < or > in a file's.
MARKUP = "&amp;{{ 7 }}" if os.name == "nt" else "<img src=x onerror=alert(1)>{{ 7 }}"
COLUMN, STATION = "<script>x=2</script>", "<b>$\\frac$</b>"


@dataclass
class Run:
    status: int
    printed: str
    folder: Path

    @property
    def page(self):
        return (self.folder / "report.html").read_text("utf-8")

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    def table(self, name):
        return pd.read_csv(self.folder / f"{name}.csv")


def report(folder, *words):
    with chdir(folder), redirect_stdout(io.StringIO()) as text, redirect_stderr(text):
        status = main(["report", *map(str, words)])
    return Run(status, text.getvalue(), folder / "report")


@pytest.fixture(scope="session")
def states():
    """Four years of 3-hour sea states without February 2002."""
    table = ec.presets.example_record(years=4).to_frame()[::3].round(2).reset_index()
    return table[table.time.dt.strftime("%Y-%m") != "2002-02"].reset_index(drop=True)


@pytest.fixture(scope="session")
def rao_table():
    frequency = np.linspace(0.05, 2.5, 50)
    gain = np.exp(-(frequency**2)) / np.hypot(1 - (frequency / 0.7) ** 2, 0.3 * frequency)
    return pd.DataFrame({"omega": frequency, "0": 2e8 * gain, "90": 1e8 * gain, "180": 3e8 * gain})


@pytest.fixture(scope="session")
def full(tmp_path_factory, states, rao_table):
    """A whole report, from files with awkward names, a bad row and some missing directions."""
    folder = tmp_path_factory.mktemp("full")
    table = states.assign(station=STATION, hs=states.hs.mask(states.index == 7))
    table["wave_direction"] = table.wave_direction.mask(table.index >= 9001)
    table.rename(columns={"hs": COLUMN}).to_csv(folder / f"{MARKUP}.csv", index=False)
    rao_table.to_csv(folder / "=1+1.csv", index=False)
    words = ["--columns", f"hs={COLUMN}", "--station", STATION, "--return-period", 1, 10]
    run = report(folder, f"{MARKUP}.csv", *words, "--rao", "=1+1.csv", "--heading", 90, 180, 20)
    assert run.status == 0, run.printed
    run.names = MARKUP, COLUMN, STATION
    return run


@pytest.fixture
def quick(tmp_path, monkeypatch, states, rao_table):
    """Run the command beside site.csv and ship.csv, without its pictures and rival structures."""
    monkeypatch.setattr(_figures, "picture", lambda drawn, caption: Text(caption))
    monkeypatch.setattr(_model, "_diagnostics", lambda *_: Text(""))
    monkeypatch.setattr(_model, "_rivals", lambda brief: ["dnv-hs-tz"])
    states.to_csv(tmp_path / "site.csv", index=False)
    rao_table.to_csv(tmp_path / "ship.csv", index=False)
    return lambda words: report(tmp_path, *words.split(), "--method", "iform", "direct-iform")
