"""A file as people really save it gives the same record as a clean one."""

import gzip
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import pyecx as ec
from pyecx.records import _source


def header(new):
    return lambda text: new + text[text.index("\n") :]


def semicolons(text):
    return text.replace(",", ";").replace(".", ",")


def each_row(change):
    return lambda text: re.sub(r"(?m)^\d.*$", lambda row: change(row[0]), text)


SAVINGS = {
    "clean": lambda text: text,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: f"Målø, 61°N\n{text}".encode("cp1252"),
    "windows-1251": lambda text: f"Станция\n{text}".encode("cp1251"),
    "shift-jis": lambda text: f"観測地点\n{text}".encode("cp932"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no final newline": str.rstrip,
    "ctrl-z": lambda text: text + "\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip of utf-16": lambda text: gzip.compress(text.encode("utf-16")),
    "decimal commas": semicolons,
    "sep line": lambda text: "sep=;\n" + semicolons(text),
    "tabs and decimal commas": lambda text: semicolons(text).replace(";", "\t"),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "blanks": lambda text: text.replace(",", "   "),
    "no-break spaces": lambda text: text.replace(",", "\xa0\xa0"),
    "bars": lambda text: text.replace(",", " | "),
    "all quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "titles": lambda text: f"Wave data, site 4\nLatitude,56.5\nDepth,70\n\n{text}",
    "comments": lambda text: "# made 2020-01-01\n" + text.replace("\n", "\n# note\n", 9),
    "commented header": lambda text: "# " + text,
    "units row": header("time,hs,tz\nUTC,m,s"),
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n  \n", 20),
    "total row": lambda text: text + "Total,480.1,1200.5\n",
    "letter case": header("TIME, Hs ,TZ"),
    "subscripts": header("Date/Time,H_s [m],T_z [s]"),
    "other symbols": header("timestamp,Hm0_m,Tm02_s"),
    "long names": header("time,Significant wave height (m),Zero-up-crossing period (s)"),
    "comma in a name": header("time,Hs (m, total),Tz (s)"),
    "types row": header("time,hs,tz\ndatetime,float,float"),
    "unnamed index": header(",hs,tz"),
    "units in cells": each_row(lambda row: re.sub(r",(.*),(.*)", r",\1 m,\2 s", row)),
    "text of two lines": lambda text: text.replace("\n", ',"a\nb, c"\n'),
    "header repeated": lambda text: re.sub(r"(?m)^(?=2014-01-10 00)", "time,hs,tz\n", text),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_ways_of_saving(saving, states, write, assert_holds):
    record = ec.read_record(write(SAVINGS[saving](states.to_csv(index=False, lineterminator="\n"))))
    assert_holds(record, states)
    assert (record.state_hours, record.dropped) == (3, {})


def test_columns_go_by_name(states, write, assert_holds):
    assert_holds(ec.read_record(write(states[["tz", "time", "hs"]].to_csv(index=False))), states)


def test_rows_out_of_order_and_repeated(states, write, assert_holds):
    muddled = pd.concat([states, states[20:50]]).sample(frac=1, random_state=1)
    with pytest.warns(ec.DataWarning, match="dropped 30 of 190 rows: 30 that repeat a sea state"):
        record = ec.read_record(write(muddled.to_csv(index=False)))
    assert_holds(record, states)
    assert record.dropped == {"repeated": 30}


def test_the_first_of_two_rows_that_disagree_is_kept(states, write, assert_holds):
    text = states.to_csv(index=False) + "2014-01-05 03:00,7.7,9.9\n"
    with pytest.warns(ec.DataWarning, match=r"other values \(first: 2014-01-05T03:00:00\)"):
        assert_holds(ec.read_record(write(text)), states)


@pytest.mark.parametrize("block", [1500, 4097])
@pytest.mark.parametrize("saving", ["utf-16", "crlf", "gzip", "text of two lines", "empty rows"])
def test_block_boundaries_change_nothing(block, saving, states, write, assert_holds, monkeypatch):
    monkeypatch.setattr(_source, "BLOCK", block)
    text = states.to_csv(index=False, lineterminator="\n")
    assert_holds(ec.read_record(write(SAVINGS[saving](text))), states)


@pytest.mark.parametrize("cell", ["-1234.5", "\u22121234.5", "(1234.5)", "1234.5-", '"-1,234.5"'])
def test_negative_numbers(cell, write):
    record = ec.read_record(write(f"hs,load\n1.5,{cell}\n2.5,7.5\n"), ["load"])
    assert record["load"].tolist() == [-1234.5, 7.5]


def test_a_file_with_no_header_has_numbered_columns(write):
    record = ec.read_record(write("2014-01-01 6.5 1.5\n2014-01-02 7 2\n"), {"hs": "3", "tz": "2"})
    assert record.to_array().tolist() == [[1.5, 6.5], [2, 7]]
    assert record.state_hours == 24


def test_names_in_another_code_page(write):
    path = write("высота;период\n1,5;6\n2,5;7\n".encode("cp1251"))
    record = ec.read_record(path, {"hs": "высота", "tp": "период"}, encoding="cp1251")
    assert record.to_array().tolist() == [[1.5, 6], [2.5, 7]]


def test_damaged_rows_are_counted_by_cause(states, write, assert_holds):
    extra = "2015-01-01 00:00,1,5,9\n2015-01-01 03:00,calm,5\n2015-02-30 00:00,1,5\n"
    with pytest.warns(ec.DataWarning, match="'calm' on line 163.*line 164.*line 162"):
        record = ec.read_record(write(states.to_csv(index=False) + extra))
    assert_holds(record, states)
    assert record.dropped == {"unreadable": 1, "no_time": 1, "malformed": 1}


def test_a_gap_between_blanks_does_not_shift_the_values(write):
    with pytest.warns(ec.DataWarning, match="too few fields"):
        record = ec.read_record(write("hs tz depth\n1.5 6 20\n7 20\n2.5 8 20\n3.5 9 20\n"))
    assert record["hs"].tolist() == [1.5, 2.5, 3.5]


@given(
    values=st.lists(st.tuples(st.floats(0, 9), st.floats(1, 25)), min_size=1, max_size=30),
    form=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), (" ", "."), (" ", ",")]),
    encoding=st.sampled_from(["ascii", "utf-8-sig", "utf-16"]),
)
def test_any_table_comes_back(values, form, encoding, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    table = pd.DataFrame(values, columns=["hs", "tp"])
    table.to_csv(path, sep=form[0], decimal=form[1], encoding=encoding, index=False)
    np.testing.assert_allclose(ec.read_record(path).to_array(), values, rtol=1e-14, atol=1e-15)


@pytest.mark.filterwarnings("ignore::pyecx.DataWarning")
@given(edits=st.lists(st.tuples(st.integers(0, 250), st.sampled_from(b'\n\r\0\xff",;# -:e9'))))
def test_a_damaged_file_is_read_or_refused_by_name(edits, tmp_path_factory):
    rows = "".join(f"2014-01-01 {hour:02}:00,1.5,6.5\n" for hour in range(10))
    content = bytearray(f"time,hs,tz\n{rows}".encode())
    for position, byte in edits:
        content[position] = byte
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(content)
    try:
        outcome = ec.read_record(path)
    except ValueError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert outcome.startswith(f"{path}: ")
        assert "\n" not in outcome
    else:
        assert np.isfinite(outcome.to_array()).all()
