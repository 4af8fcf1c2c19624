"""Choosing rows, variables, structures and the storm contour."""

import os
import tempfile

import numpy as np
import pytest

import pyecx as ec
from pyecx.cli import _folder

QUICK = "--method iform --return-period 1"


def test_flags_stations_and_units(contour, refused, states, save):
    good = np.arange(len(states)) % 10
    path = save(states.assign(hs=100 * states.hs, mark=good, station=np.where(good == 9, "B", "A")))
    record = contour(path, QUICK, "--station A --flags mark=0,1 mark=2 --units hs=cm").summary[
        "record"
    ]
    assert (record["n_rows"], record["dropped"]["flagged"]) == (3 * 292, 6 * 292)
    assert record["largest"]["hs"] == pytest.approx(states.hs[good < 3].max())
    every = contour(path, QUICK, "--station A --station B --no-flags --units hs=cm")
    assert every.summary["record"]["n_rows"] == len(states)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--flags mark", "like Q_FLAG=0,1"),
        ("--flags mark=1 --no-flags", "not allowed with"),
        ("--model pca --variables hs", "--variables must be 2 names"),
        ("--model vanem2012 --variables hs tz", "fixed model"),
    ],
)
def test_bad_choices(refused, states, save, options, cause):
    assert cause in refused(save(states), options)


def test_a_structure_of_chosen_variables(contour, states, save):
    table = states.rename(columns={"tz": "load"})
    run = contour(
        save(table), QUICK, "--model gaussian-copula --variables load hs --columns load=load"
    )
    model = ec.fit(table, "gaussian-copula", ["load", "hs"], warn=False)
    expected = ec.iform_contour(model, ec.exceedance_probability(1, 3))
    assert run.table("iform_1y.csv")[["load", "hs"]].to_numpy() == pytest.approx(expected.points)


def test_a_poor_fit_names_the_flexible_model(contour, save):
    path = save(ec.presets.example_record(years=1).to_frame().reset_index())
    assert "flexible" in contour(path, QUICK).out


@pytest.mark.filterwarnings("ignore::pyecx.DataWarning")
def test_the_storm_contour_needs_no_model(contour, refused, save):
    assert "needs a FILE" in refused("--method direct-iform")
    path = save(ec.presets.example_record(years=3).to_frame()[::3].reset_index())
    record = ec.read_record(path, ["hs", "tz"])
    expected = ec.direct_iform_contour(record, return_period=2)
    run = contour(path, "--method direct-iform --return-period 2 --bootstrap 2")
    assert run.table("direct-iform_2y.csv")[["hs", "tz"]].to_numpy() == pytest.approx(
        expected.points
    )
    (entry,) = run.summary["contours"]
    assert entry["outside"] == (~expected.contains(record)).sum() > 0
    assert entry["band"]["largest"]["hs"] == pytest.approx(expected.band().largest["hs"])
    assert run.summary["model"] is None
    both = contour(path, "--method direct-iform iform --return-period 2")
    assert both.row("DIRECT-IFORM 2")[4:6] == [str(entry["outside"]), "-"]


def test_the_folder_is_probed_once_and_staged_with_ordinary_permissions(tmp_path, monkeypatch):
    """`tempfile` would try without end on Windows, and its 0o700 becomes an access list there."""
    monkeypatch.delattr(tempfile, "mkdtemp")
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(
        os, "mkdir", lambda path, mode=0o777: modes.append(mode) or mkdir(path, mode)
    )
    _folder.publish(tmp_path / "out", {"a": b"1"})
    assert (modes, os.listdir(tmp_path / "out")) == ([0o777, 0o777], ["a"])

    def refuse(path, mode):
        modes.append(mode)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(ValueError, match=r"can be written.*Access is denied"):
        _folder.check(tmp_path / "out")
    assert len(modes) == 3
