"""Fields against the csv module, and numbers against float()."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, strategies as st

from ecore.text import Fields, UnclosedQuote


def numbers(cells, decimal="."):
    return Fields("".join(f"x;{cell}\n" for cell in cells).encode(), ";", [0, 1]).numbers(
        1, decimal
    )


@given(
    rows=st.lists(
        st.lists(st.text('ab1é,;\n "', max_size=4).map(str.strip), max_size=4), min_size=1
    ),
    separator=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_csv_writes_comes_back(rows, separator, quoting):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    fields = Fields(text.getvalue().encode(), separator, [2, 0])
    kept = [row for row in rows if any(row[:3:2])]
    assert fields.widths.tolist() == [len(row) for row in kept]
    for column in (0, 2):
        cells = [cell.decode().replace('""', '"') for cell in fields.texts(column, 20)]
        assert cells == [row[column] if column < len(row) else "" for row in kept]
        assert fields.filled(column).tolist() == [bool(cell) for cell in cells]


def test_blanks_and_the_lines_of_rows():
    fields = Fields(b' 1\t 2  3 \n\n"a b\nc" 5\n  \n6\n', " ", [0, 1])
    assert fields.texts(0, 9).tolist() == [b"1", b"a b\nc", b"6"]
    np.testing.assert_array_equal(fields.numbers(1), [2, 5, np.nan])
    assert (fields.lines.tolist(), fields.widths.tolist()) == ([0, 2, 5], [3, 2, 1])
    assert (len(fields), fields.n_lines, fields.has_multiline_fields) == (3, 6, True)


def test_texts_are_cut_and_chosen():
    assert Fields(b"abcd\ne\nfgh\n", ",", [0]).texts(0, 2, np.array([2, 0])).tolist() == [
        b"fg",
        b"ab",
    ]


@pytest.mark.parametrize("form", ["{:.2f}", "{:.7e}", "{!r}", "{:+.17g}"])
def test_numbers_are_correctly_rounded(form):
    rng = np.random.default_rng(0)
    values = rng.normal(size=20_000) * 10.0 ** rng.integers(-1, 9, 20_000)
    cells = [form.format(value) for value in values[np.abs(values) > 1e-4].tolist()]
    assert numbers(cells).tolist() == [float(cell) for cell in cells]


def test_spellings_of_numbers():
    assert numbers([" 007 ", ",5", "5,", '"-1,5E+2"', "1e3"], ",").tolist() == [
        7,
        0.5,
        5,
        -150,
        1000,
    ]


def test_anything_else_is_left_to_the_caller():
    cells = [
        "",
        "-",
        ".",
        "1,5",
        "1.2.3",
        "1e",
        "1e+",
        "e5",
        "1 m",
        "nan",
        "1e99",
        "9" * 19,
        '"1"2',
    ]
    assert np.isnan(numbers(cells)).all()


@pytest.mark.parametrize("text", [b'1,"a\n', b'"\n', b'"a""\n'])
def test_an_unclosed_quote(text):
    with pytest.raises(UnclosedQuote):
        Fields(text, ",", [0])


def test_the_last_line_must_end():
    with pytest.raises(ValueError, match="line feed"):
        Fields(b"1,2", ",", [0])
