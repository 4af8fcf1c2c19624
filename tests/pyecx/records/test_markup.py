"""Brackets in a column's name that are markup or a formula are not taken for a unit."""

import pandas as pd
import pytest

import pyecx as ec


def read(label, folder):
    pd.DataFrame({label: [1.5, 2.5], "tz": [6.0, 7.0]}).to_csv(folder / "site.csv", index=False)
    return ec.read_record(folder / "site.csv", {"hs": label, "tz": "tz"})["hs"].tolist()


@pytest.mark.parametrize(
    "label",
    [
        "<script>alert(document.cookie)</script>",
        "<b>hs</b>",
        "<s>hs</s>",
        "hs<i>",
        "hs <img src=x onerror=alert('x')>",
        '=HYPERLINK("http://example.com/a","b")',
        "@SUM(A1:A9)",
        "{{ hs }}",
        r"$\frac{a}{b}$",
    ],
)
def test_markup_is_no_unit(label, tmp_path):
    assert read(label, tmp_path) == [1.5, 2.5]


@pytest.mark.parametrize("label", ["<b>hs</b> (ft)", "Hs <ft>", "Hs {ft}", "Hs<ft>"])
def test_a_known_unit_still_counts(label, tmp_path):
    assert read(label, tmp_path) == pytest.approx([0.4572, 0.762])


@pytest.mark.parametrize("label", ["Hs <cubits>", "Hs {cubits}", "$H_{s}$ (cubits)"])
def test_an_unknown_unit_is_still_refused(label, tmp_path):
    with pytest.raises(ValueError, match="not a known unit"):
        read(label, tmp_path)
