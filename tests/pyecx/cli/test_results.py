"""What the command prints and writes."""

import numpy as np
import pytest
from matplotlib.path import Path as Outline

import pyecx as ec

METHODS = ("iform", "isorm", "ds", "hd")
QUICK = "--method iform --return-period 50"


def csv_files(run):
    return {path.name: path.read_bytes() for path in run.folder.glob("*.csv")}


def test_without_a_file(contour):
    run = contour("")
    tables = {f"{method}_{years}y.csv" for method in METHODS for years in (1, 50)}
    others = {"contours.png", "model.json", "summary.json"}
    assert {path.name for path in run.folder.iterdir()} == tables | others
    assert (run.err, run.summary["warnings"], run.summary["state_hours"]) == ("", [], 3)
    # The Weibull quantile in closed form.
    largest = 0.8888 + 2.776 * np.log(50 * 365.25 * 8) ** (1 / 1.471)
    assert run.row("IFORM 50")[2] == f"{largest:.2f}"
    assert run.summary["contours"][1]["largest"]["hs"] == pytest.approx(largest, rel=1e-12)
    for entry in run.summary["contours"]:
        table = run.table(entry["file"])
        assert list(table) == ["hs", "tz", "part"]
        assert table["hs"].max() == pytest.approx(entry["largest"]["hs"], abs=0.01)


def test_benchmark_a(contour, shared_data, figures):
    path = shared_data("benchmark_A_1996-2005.txt")
    run = contour(path, "--return-period 1 20 50")
    assert len(csv_files(run)) == 12
    assert run.row("IFORM 50")[2:4] == ["10.28", "16.86"]
    assert "9.8 %" in run.out
    assert run.summary["record"]["n_rows"] == 82_805

    data = np.loadtxt(path, delimiter=";", skiprows=1, usecols=(1, 2))
    ring = run.table("iform_1y.csv")[["hs", "tz"]].to_numpy()
    outside = np.count_nonzero(~Outline(ring).contains_points(data))
    entry = run.summary["contours"][0]
    # The polygon lies just inside the curve.
    assert entry["outside"] == pytest.approx(outside, abs=3)
    assert entry["expected_outside"] == pytest.approx(len(data) * ec.marginal_to_total(1 / 8766, 2))
    assert run.row("IFORM 1")[4:6] == [f"{entry['outside']:,}", "93"]

    ax = figures[0].axes[0]
    assert (ax.get_xlabel()[-6:], ax.get_ylabel()[-6:]) == ("tz (s)", "hs (m)")
    assert "82,805 observations" in [text.get_text() for text in ax.get_legend().get_texts()]
    assert (run.folder / "diagnostics.png").exists()


def test_a_saved_model_against_later_years(contour, shared_data):
    contour(shared_data("benchmark_A_1996-2005.txt"), QUICK, out="early")
    run = contour(shared_data("benchmark_A_from_2006.txt"), QUICK, "--model early/model.json")
    assert run.row("IFORM 50")[2] == "10.28"
    assert "below the largest observed, 11.8 m" in run.err


@pytest.mark.parametrize("sampling", ["", "--samples 1e6"])
def test_a_saved_model_reproduces_its_contours(sampling, contour, states, save):
    options = f"--return-period 0.5 {sampling}"
    first = contour(save(states[::2]), options, out="first")
    second = contour("--model first/model.json --threads 1", options)
    assert second.summary["state_hours"] == 6
    assert set(csv_files(first)) == {f"{method}_0.5y.csv" for method in METHODS}
    assert csv_files(second) == csv_files(first)
    assert (second.folder / "model.json").read_text() == (first.folder / "model.json").read_text()


def test_the_seed_changes_sampled_contours(contour):
    options = "--method ds --return-period 1 --samples 1e6 --estimator full --seed"
    one, two = (contour(options, seed, out=seed) for seed in "12")
    assert csv_files(one) != csv_files(two)
    assert one.summary["contours"][0]["n_samples"] == 10**6


def test_three_variables(contour, shared_data, figures):
    path = shared_data("coastdat2_2014.csv")
    run = contour(path, "--model wind-hs-tz --return-period 0.1 --design-conditions 6")
    for method in METHODS:
        assert list(run.table(f"{method}_0.1y.csv")) == ["wind_speed", "hs", "tz", "part"]
        assert run.table(f"{method}_0.1y_design.csv").shape == (6, 3)
    assert "Max wind_speed (m/s)" in run.out
    assert len(figures[0].axes) == 4


def test_a_short_hindcast_is_warned_of(contour, shared_data):
    run = contour(shared_data("nora3_2000.csv"), "--method iform isorm --return-period 50")
    assert run.summary["variables"] == ["hs", "tp"]
    lines = run.err.splitlines()
    assert lines == [f"warning: {message}" for message in run.summary["warnings"]]
    assert any("record is short" in line for line in lines)
    assert any("In tp" in line and "far beyond the data" in line for line in lines)


@pytest.mark.parametrize("name", ["ndbc_46097_archive.txt", "ndbc_46097_realtime.txt"])
def test_ndbc_files(name, contour, shared_data, figures):
    run = contour(shared_data(name), "--model dnv-hs-tz --method iform hd --return-period 50")
    assert (run.summary["variables"], run.summary["state_hours"]) == (["hs", "tp"], 1)
    assert "dropped" in run.err
    assert "misses seasons" in run.out
    assert figures[0].axes[0].get_xlim()[1] < 100


def test_a_sheltered_site(contour, shared_data, save):
    table = ec.read_record(shared_data("benchmark_A_1996-2005.txt")).to_frame().reset_index()
    run = contour(save(table.assign(hs=0.15 * table.hs)), QUICK)
    assert run.summary["contours"][0]["largest"]["hs"] == pytest.approx(0.15 * 10.278, rel=1e-3)


def test_a_file_in_any_form_gives_the_same_contour(contour, states, save):
    clean = contour(save(states), QUICK, out="clean")
    other = states[::-1][["tz", "time", "hs"]].rename(columns={"hs": "Höhe"})
    form = {"sep": ";", "decimal": ",", "encoding": "utf-16"}
    save(other[:1000], "part1.csv", **form), save(other[1000:], "part2.csv", **form)
    assert csv_files(contour("part?.csv", QUICK, "--columns hs=Höhe")) == csv_files(clean)


def test_a_scatter_table(contour, states, save):
    cells = (states[["hs", "tz"]] // 0.25 * 0.25 + 0.125).value_counts().rename("N").reset_index()
    raw = contour(save(states), QUICK, out="raw").summary
    binned = contour(save(cells), QUICK, "--weights N --state-hours 3").summary
    assert binned["trust"]["record"]["n_rows"] == len(states)
    assert binned["contours"][0]["largest"] == pytest.approx(
        raw["contours"][0]["largest"], rel=0.03
    )


def test_design_conditions(contour):
    along = contour(QUICK, "--design-conditions 5 --design-along tz").table("iform_50y_design.csv")
    assert len(along) == 5
    assert np.ptp(np.diff(along["tz"])) < 1e-9
    run = contour("--method iform --design-at hs=5,14")
    assert run.table("iform_50y_design.csv")["hs"].tolist() == [5, 5, 14, 14]
    assert run.table("iform_1y_design.csv")["hs"].tolist() == [5, 5]
    assert "iform_1y_design.csv has no row at hs = 14" in run.err


def test_bootstrap(contour, states, save, figures):
    run = contour(save(states), "--method isorm iform --return-period 1 --bootstrap 20 --progress")
    isorm, iform = run.summary["contours"]
    low, high = isorm["band"]["largest"]["hs"]
    assert low < isorm["largest"]["hs"] < high
    assert "band" not in iform
    assert f"{low:.2f} to {high:.2f}" in run.out
    assert set(run.table("isorm_1y_band.csv")["edge"]) == {"inner", "outer"}
    assert "Bootstrap" in run.err
    assert len(figures[0].axes[0].patches) == 1


def test_a_contour_with_a_hole(contour):
    run = contour("--model mackay2021_directional --method hd --return-period 1")
    table = run.table("hd_1y.csv")
    assert list(table) == ["hs_x", "hs_y", "part"]
    assert set(table["part"]) == {0, 1}


def test_one_variable(contour, tmp_path):
    ec.save_model(ec.HierarchicalModel({"x": ec.Normal(0, 1)}), tmp_path / "normal.json")
    run = contour("--model normal.json --state-hours 876.6 --return-period 4")
    for method, end in (
        ("iform", 1.959964),
        ("ds", 1.959964),
        ("isorm", 2.241403),
        ("hd", 2.241403),
    ):
        assert run.table(f"{method}_4y.csv")["x"].tolist() == pytest.approx([-end, end], abs=1e-3)


def test_names_from_a_file_stay_text(contour, states, save, tmp_path, figures):
    names = ["=1+2", "$\\bad{$\x1b[2J"]
    model = ec.HierarchicalModel(dict.fromkeys(names, ec.LogNormal(1.5, 0.5)))
    ec.save_model(model, tmp_path / "odd.json")
    path = save(states.set_axis(["time", *names], axis=1))
    run = contour(path, QUICK, "--model odd.json --design-conditions 2")
    for name in ("iform_50y.csv", "iform_50y_design.csv"):
        assert list(run.table(name))[:2] == ["'=1+2", names[1]]
    assert "\x1b" not in run.out + run.err
    for figure in figures:
        figure.draw_without_rendering()


def test_a_saved_duration_that_differs_from_the_records(contour, states, save):
    contour(QUICK, "--state-hours 6", out="six")
    run = contour(save(states), QUICK, "--model six/model.json")
    assert run.summary["state_hours"] == 6
    assert "6-hour sea states" in run.err
