"""Scatter tables as people lay them out."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import pyecx as ec

CLEAN = "Hs/Tp,5,7,9\n0.5,30,12,1\n1.5,9,40,6\n2.5,0,8,3\n"
COUNTS = [[30, 12, 1], [9, 40, 6], [0, 8, 3]]
LAYOUTS = {
    "centres": CLEAN,
    "ranges and totals": (
        "Hs (m) \\ Tp (s),4-6,6-8,8-10,Sum\n0-1,30,12,1,43\n1-2,9,40,6,55\n2-3,,8,3,11\n"
        "Sum,39,60,10,109\n"
    ),
    "intervals": (
        'hs/tp,"(4, 6]","(6, 8]","(8, 10]"\n"[0,1)",30,12,1\n"[1,2)",9,40,6\n"[2,3)",-,8,3\n'
    ),
    "open ends": "Hs/Tp,<6,6 to 8,≥8\n< 1,30,12,1\n1 \u2013 2,9,40,6\n2+,0,8,3\n",
    "upper edges": "Hs/Tp,<6,<8,<10\n<1,30,12,1\n<2,9,40,6\n<3,0,8,3\n",
    "inequalities": ",4<Tp<=6,6<Tp<=8,8<Tp<=10\n0<Hs<=1,30,12,1\n1<Hs<=2,9,40,6\n2<Hs<=3,0,8,3\n",
    "falling, with shares": (
        "HS/TP,4-6 | 36%,6-8 | 55%,8-10 | 9%\n02.0-03.0 | 10%,0,8,3\n01.0-02.0 | 51%,9,40,6\n"
        "00.0-01.0 | 39%,30,12,1\n"
    ),
    "transposed": "Tp \\ Hs,0.5,1.5,2.5\n5,30,9,0\n7,12,40,8\n9,1,6,3\n",
    "corner the other way": "Tp/Hs" + CLEAN[5:],
    "names beside the sides": (
        "Site 4,1996,2005\n\n,,Peak period (s)\n,,5,7,9,Mean\nHs (m),0.5,30,12,1,5.7\n"
        ",1.5,9,40,6,6.9\n,2.5,0,8,3,7.5\n"
    ),
    "as DNV prints it": "Tp (s),5,7,9\nHs (m)\n" + CLEAN.partition("\n")[2],
    "title only": "Scatter diagram of Hs and Tp\n" + CLEAN[5:],
    "edges apart": "Hs/Tp,from,4,6,8\nfrom,to,6,8,10\n0,1,30,12,1\n1,2,9,40,6\n2,3,0,8,3\n",
    "decimal commas": "Hs/Tp;4,0-6,0;6,0-8,0;8,0-10,0\n0,5;30,0;12;1\n1,5;9;40;6\n2,5;0;8;3\n",
    "blanks": (
        "# Hs (m) / Tp (s)  4 - 6  6 - 8  8 - 10\n0 - 1  30 12 1\n1 - 2  9 40 6\n2 - 3  0 8 3\n"
    ),
    "no corner": "Hs vs Tp\n    5  7  9\n0.5 30 12 1\n1.5 9 40 6\n2.5 0 8 3\n",
    "sorted as text": "Hs/Tp,8-10,4-6,6-8\n0-1,1,30,12\n1-2,6,9,40\n2-3,3,0,8\n",
    "exponents": "Hs/Tp,5e0,7.0E+00,9\n5e-01,3e1,12,1\n1.5,9,40,6\n2.5,0,8,3\n",
    "numbered rows": ",Hs/Tp,5,7,9\n0,0.5,30,12,1\n1,1.5,9,40,6\n2,2.5,0,8,3\n",
    "centimetres": "Hs [cm]/Tp,5 s,7 s,9 s\n50,30,12,1\n150,9,40,6\n250,0,8,3\n",
}


def assert_clean(table):
    assert table.names == ("hs", "tp")
    np.testing.assert_allclose(table.centres["hs"], [0.5, 1.5, 2.5])
    np.testing.assert_allclose(table.centres["tp"], [5, 7, 9])
    assert table.counts.tolist() == COUNTS


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, write):
    if layout == "corner the other way":
        assert "too steep" in ec.read_scatter_table(write(LAYOUTS[layout])).notes[0]
    assert_clean(ec.read_scatter_table(write(LAYOUTS[layout])))


def test_a_workbook(tmp_path):
    pytest.importorskip("openpyxl")
    frame = pd.DataFrame(COUNTS, pd.Index([0.5, 1.5, 2.5], name="Hs/Tp"), [5, 7, 9])
    frame.to_excel(tmp_path / "table.xlsx", startrow=3, startcol=2)
    assert_clean(ec.read_scatter_table(tmp_path / "table.xlsx"))


@pytest.mark.parametrize("corner", ["", "0", "Hs (m)"])
def test_names_where_the_file_has_none(corner, write):
    path = write(corner + CLEAN[5:])
    with pytest.raises(ValueError, match=r"does not say which variable.*names="):
        ec.read_scatter_table(path)
    assert_clean(ec.read_scatter_table(path, ("hs", "tp")))


def test_names_go_before_positions(write):
    assert_clean(ec.read_scatter_table(write(LAYOUTS["transposed"]), ("hs", "tp")))
    assert_clean(ec.read_scatter_table(write(CLEAN), ("tp", "hs")))
    with pytest.raises(ValueError, match=r"steeper than waves can be.*names=\('hs', 'tp'\)"):
        ec.read_scatter_table(write(CLEAN[5:]), ("tp", "hs"))


def test_names_with_a_unit_and_of_other_variables(write):
    table = ec.read_scatter_table(write(CLEAN[5:]), ("hs (ft)", "current"))
    np.testing.assert_allclose(table.centres["hs"], [0.1524, 0.4572, 0.762])
    assert table.names == ("hs", "current")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        ("hs,tp,n\n0.5,5,30\n0.5,7,12\n1.5,5,9\n1.5,7,40\n", "use read_record"),
        (CLEAN + "\n" + CLEAN, "several scatter tables"),
        (CLEAN.replace("40", "many"), "'many' in row 3, column 3 is not a count"),
        (CLEAN.replace("40", "-4"), "is not a count"),
        ("Hs/Tp,5,7\n1,0,0\n2,0,0\n", "every count"),
        ("Hs/Tp 5 7 9\n0.5 30 12 1\n1.5 40 6\n", "line 3 lacks some counts"),
        ("Hs/Tp;5;7\n1;1,250;30\n2;4;5\n", "decimal="),
        ("Hs/Tp;5;7\n1;1.250;30\n2;4;5\n", "decimal="),
        (CLEAN.replace(",5,", ",five,"), "'five' in row 1, column 2 names no class"),
        (CLEAN.replace("Hs", "Hs (cubits)"), "'cubits'.*names="),
    ],
)
def test_errors_name_the_file_and_the_cause(text, cause, write):
    with pytest.raises(ValueError, match=rf"table\.csv: .*{cause}"):
        ec.read_scatter_table(write(text, "table.csv"))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (CLEAN + "Total,39,90,10\n", "do not add up"),
        (CLEAN + "Storm,1,1,1\n", "'Storm' were left out"),
        (CLEAN.replace("0.5,", "0,"), "lower edges"),
    ],
)
def test_doubts(text, doubt, write):
    with pytest.warns(ec.DataWarning, match=doubt):
        ec.read_scatter_table(write(text))


def test_thousands_and_percentages(write):
    table = ec.read_scatter_table(write('Hs/Tp,5,7\n1,"1,250",30\n2,4,5\n'))
    assert table.weights.tolist() == [1250, 30, 4, 5]
    table = ec.read_scatter_table(write("Hs/Tp,5,7\n1,60.5%,30%\n2,,9.5%\n"))
    assert (
        repr(table)
        == "<ScatterTable: proportions that sum to 100 in 2 x 2 classes; hs 1 to 2, tp 5 to 7>"
    )


def test_as_a_table(write):
    table = pickle.loads(pickle.dumps(ec.read_scatter_table(write(CLEAN), state_hours=3)))
    rows = list(zip(table["hs"], table["tp"], table.weights, strict=True))
    assert (len(table), rows[-2:], table.state_hours) == (8, [(2.5, 7, 8), (2.5, 9, 3)], 3)
    assert table.to_frame().loc[1.5, 7] == 40
    assert ">40</td>" in table._repr_html_()


def test_its_fit_is_that_of_the_rows(write):
    rows = pd.DataFrame(ec.presets.vanem2012().sample(50_000, seed=0), columns=["hs", "tz"])
    classes = pd.cut(rows.hs, np.arange(0, 16, 0.25)), pd.cut(rows.tz, np.arange(0, 20, 0.5))
    table = ec.read_scatter_table(write(pd.crosstab(*classes, margins=True).to_csv()), ("hs", "tz"))
    assert table.weights.sum() == 50_000
    raw, binned = (
        ec.iform_contour(ec.fit(data, "dnv-hs-tz", warn=False), 1e-4) for data in (rows, table)
    )
    np.testing.assert_allclose(binned.bounds[:, 1], raw.bounds[:, 1], rtol=0.02)


@pytest.mark.filterwarnings("ignore::pyecx.DataWarning")
@given(
    layout=st.sampled_from(sorted(LAYOUTS)),
    edits=st.lists(st.tuples(st.integers(0, 45), st.sampled_from('\n\0",;# -<>e09')), max_size=4),
)
def test_a_damaged_table_is_read_or_refused_by_name(layout, edits, tmp_path_factory):
    text = list(LAYOUTS[layout])
    for position, character in edits:
        text[position % len(text)] = character
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text("".join(text), encoding="utf-8")
    try:
        outcome = ec.read_scatter_table(path)
    except ValueError as error:
        outcome = str(error)
    assert outcome.startswith(f"{path}: ") if isinstance(outcome, str) else outcome.weights.all()
