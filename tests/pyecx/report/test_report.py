"""What `pyecx report` writes, against the library's own answers and plain pandas."""

import hashlib
import html
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path as Polygon

import pyecx as ec
from pyecx.report import _blocks, _record, page

pytestmark = pytest.mark.filterwarnings("ignore::pyecx.DataWarning")
ALPHA = ec.exceedance_probability(10, 3)


@pytest.fixture(scope="module")
def kept(states):
    return states.drop(index=7)


@pytest.fixture(scope="module")
def model(full):
    return ec.load_model(full.folder / "model.json")


def test_the_sections_and_their_files(full):
    titles = re.findall(r"<h2><span>(\d)</span> (\w+ ?\w*)", full.page)
    assert [title for _, title in titles] == [
        "Design values", "The record", "The model", "Contours", "Responses", "How to"
    ]  # fmt: skip
    summary = full.summary
    assert (summary["missing"], summary["model"]["name"]) == ([], "flexible")
    assert {path.name for path in full.folder.iterdir()} == {*summary["files"], "summary.json"}
    contours = {entry["file"] for entry in summary["contours"]}
    tables = {name for name in summary["files"] if name.endswith(".csv")} - contours
    assert (len(contours), len(tables)) == (10, full.page.count("<table>"))
    assert all(html.unescape(full.page).count(doubt) == 1 for doubt in summary["warnings"])


def test_design_values(full, kept, model):
    rows = full.table("design_values").set_index(["quantity", "return_period"])
    storms = ec.storm_return_value(kept, "hs", return_period=10)
    expected = [storms.value, *storms.interval, ec.return_value(model, "hs", ALPHA).value]
    found = rows.loc[("hs", 10), ["value", "low", "high", "from_model"]]
    assert found.tolist() == pytest.approx(expected, rel=1e-4)
    assert f'class="key">{storms.value:.1f}<' in full.page
    assert f"{storms.value:.1f}" in full.printed


def test_the_record(full, kept):
    assert full.table("dropped").iloc[0].tolist()[:2] == ["A value is missing", 1]
    coverage = full.table("coverage").set_index("Year")
    assert coverage.loc[2002, ["Jan", "Feb", "All"]].tolist() == pytest.approx(
        [100, 0, 33700 / 365]
    )
    assert coverage.loc[2001, "Jan"] == pytest.approx(100 * 247 / 248)
    scatter = full.table("scatter").set_index("hs \\ tz")
    cell = kept.hs.between(2, 3, "left") & kept.tz.between(5, 6, "left")
    assert scatter.loc[["2 to 3", "Total"], ["5 to 6", "Total"]].values.diagonal().tolist() == [
        cell.sum(),
        len(kept),
    ]
    directions = kept.wave_direction.loc[:9000]
    north = ((directions < 11.25) | (directions >= 348.75)).mean()
    assert full.table("wave_rose").Total[0] == pytest.approx(100 * north)


def test_design_conditions_lie_on_their_contours(full, model):
    table = full.table("design_conditions_10y").dropna(subset="IFORM")
    radii = np.linalg.norm(model.to_normal(table[["IFORM", "tz (s)"]].to_numpy()), axis=1)
    assert len(table) > 5
    assert radii == pytest.approx(np.linalg.norm(model.to_normal(full.table("iform_10y"))[0]))


def test_responses(full, model):
    rao = ec.read_rao(full.folder.parent / "=1+1.csv")
    worst = ec.linear_response(rao, state_hours=3, heading=180)
    (entry,) = full.summary["responses"]
    inflation = ec.inflation_factor(model, worst, ALPHA)
    long_term = inflation.long_term.value
    assert (entry["heading"], entry["long_term"][1]["value"]) == (
        180,
        pytest.approx(long_term, 1e-4),
    )
    shares = full.table("response_1_headings")["10 years"] / long_term
    assert shares.tolist() == pytest.approx([1 / 3, 1, (2 - 20 / 90) / 3], rel=1e-4)
    row = full.table("response_1_contours").set_index(["Contour", "Years"]).loc["IFORM", 10]
    largest = ec.max_response(ec.iform_contour(model, ALPHA), worst)
    expected = [
        long_term,
        largest.value,
        *largest.point,
        inflation.response_factor,
        inflation.fractile,
    ]
    assert row.tolist() == pytest.approx(expected, rel=1e-3)


def test_how_to_reproduce_it(full):
    for entry in full.summary["inputs"]:
        checksum = hashlib.sha256((full.folder.parent / entry["path"]).read_bytes()).hexdigest()
        assert checksum == entry["sha256"]
        assert checksum in full.page
    assert len(full.summary["inputs"]) == 2
    assert full.summary["command"] in html.unescape(full.page)
    assert f"numpy {np.__version__}" in full.page


def test_names_stay_text(full):
    for name in full.names:
        assert name in html.unescape(full.page)
        assert name not in full.page
    assert full.table("inputs").File[1] == "'=1+1.csv"
    assert full.table("design_values").quantity[2].startswith("'=1+1.csv")


def test_what_cannot_be_computed_says_why_and_the_rest_is_written(quick, states, tmp_path):
    states[:100].to_csv(tmp_path / "site.csv", index=False)
    run = quick("site.csv --rao ship.csv")
    assert run.status == 0
    assert "The flexible model could not be computed: too few observations" in run.page
    assert "The Direct-IFORM contour could not be computed: the record has too few" in run.page
    assert (run.page.count("<h2>"), run.table("scatter").Total.iloc[-1]) == (6, 100)
    assert "model.json" not in run.summary["files"]


def test_without_times_the_model_gives_the_values_and_refits_their_intervals(quick):
    run = quick(
        "site.csv --no-times --state-hours 3 --model dnv-hs-tz --bootstrap 8 --rao ship.csv"
    )
    hs, *_, response = run.summary["design_values"]
    assert (hs["basis"], hs["value"]) == ("model", hs["from_model"])
    assert hs["low"] < hs["value"] < hs["high"]
    assert response["quantity"] == "ship.csv, all headings"
    (entry,) = run.summary["responses"]
    model, rao = ec.load_model(run.folder / "model.json"), ec.read_rao(run.folder / "../ship.csv")
    head_sea = ec.linear_response(rao, state_hours=3, heading=180)
    largest = ec.max_response(ec.iform_contour(model, ec.exceedance_probability(1, 3)), head_sea)
    assert entry["contours_heading"] == 180
    assert entry["contours"][0]["value"] == pytest.approx(largest.value)
    assert "The coverage could not be computed: the record has no times" in run.page


def test_a_failed_run_leaves_the_earlier_report_and_the_command_repeats_it(quick, monkeypatch):
    def files():
        return {path.name: path.read_bytes() for path in first.folder.iterdir()}

    first = quick(
        "site.csv --rao ship.csv --heading 0=0.25 180=0.75 --return-period 0.01 2 --bootstrap 3"
    )
    before = files()
    assert [entry["basis"] for entry in first.summary["design_values"]] == ["model", "storms"] * 2
    for words, cause in [
        ("site.csv --rao absent.rao", "absent.rao"),
        ("site.csv --rao site.csv", "site.csv: it has no rows"),
        ("site.csv --heading 90", "--heading needs --rao"),
        ("site.csv --rao ship.csv --heading 0=0.5 90", "one probability"),
        ("site.csv --rao ship.csv --heading 0=0.5 90=0.1", "add up to 1"),
    ]:
        run = quick(words)
        assert (run.status > 0, cause in run.printed, files()) == (True, True, before)
    again = " ".join(shlex.split(first.summary["command"])[2:-3])
    assert (quick(again).status, files()) == (0, before)
    monkeypatch.setattr(page, "_html", lambda *_: 1 / 0)
    assert (quick("site.csv --model dnv-hs-tz").status, files()) == (1, before)


def test_without_a_file_it_is_of_the_example_and_says_so(quick, monkeypatch):
    short = ec.presets.example_record(years=3)
    monkeypatch.setattr(ec.presets, "example_record", lambda: short)
    run = quick("--return-period 1")
    assert "describes no real place" in run.page
    assert [entry["quantity"] for entry in run.summary["design_values"]] == [
        "hs",
        "Example oscillator",
    ]
    assert run.summary["missing"] == []


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (9.996, "10.0"),
        (0.05123, "0.0512"),
        (-1234.5, "-1,230"),
        (3.8283e9, "3.83e9"),
        (12345, "12,345"),
    ],
)
def test_figures(value, text):
    assert _blocks.in_ascii(_blocks.figure(value)) == text


def test_a_value_on_a_class_limit_belongs_to_the_class_above():
    edges = _record.round_steps(0.3, 0.7, 5)
    assert edges.tolist() == [0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
    assert pd.cut([0.3, 0.7], edges, right=False).codes.tolist() == [0, 4]


def test_a_real_site_of_hurricanes_is_distrusted(quick, shared_data, tmp_path):
    (tmp_path / "gulf.gz").write_bytes(shared_data("sites/gulf.csv.gz").read_bytes())
    run = quick("gulf.gz --model omae2020-hs-tz --return-period 50")
    contour, doubts = run.table("direct-iform_50y"), " ".join(run.summary["warnings"])
    around = Polygon(contour[["hs", "tz"]])
    missed = contour.hs.max() > 16.91 and not around.contains_point((16.91, 11.21))
    assert ("leaves out the record's highest sea" in doubts) == missed
    assert "1 of the 1 design values very uncertain" in doubts
