import csv
import io
import os

import numpy as np
import pytest
from hypothesis import given, strategies as st

from pyecx._csv import csv_bytes, write_csv


def rows(data, delimiter=","):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=delimiter))


@given(st.lists(st.floats(allow_nan=False), min_size=1, max_size=5))
def test_numbers_come_back_exactly(values):
    header, *body = rows(csv_bytes({"x": values, "part": np.arange(len(values))}))
    assert header == ["x", "part"]
    assert [(float(x), int(part)) for x, part in body] == [(x, i) for i, x in enumerate(values)]


@pytest.mark.parametrize("name", ["hs", "Hs (m)", 'a "b", c', "a;b", "two\nlines", "x-1", "høyde"])
def test_a_harmless_name_is_kept(name):
    assert rows(csv_bytes({name: [1.5]})) == [[name], ["1.5"]]


@pytest.mark.parametrize("name", ["=1+1", "+hs", "-hs", "@SUM(A1)", " =1", "\t=1", "a;=1", "a\n=1"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_no_cell_is_a_formula_whatever_the_spreadsheet_splits_on(name, delimiter):
    data = csv_bytes([("first", ["x"]), (name, [name])])
    cells = [cell for row in rows(data, delimiter) for cell in row]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    assert [row[1].replace("'", "") for row in rows(data)] == [name, name]


def test_only_a_file_that_needs_one_has_a_byte_order_mark():
    assert csv_bytes({"hs": [-1.0]}) == b"hs\n-1.0\n"
    assert csv_bytes({"høyde": [1.0]}).startswith(b"\xef\xbb\xbf")


def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    path = tmp_path / "out.csv"
    write_csv(path, {"a": [1]})

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(type(path), "replace", full)
    with pytest.raises(OSError, match=r"No space.*out\.csv"):
        write_csv(path, {"a": [2]})
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "a\n1\n"


def test_a_missing_folder_names_the_path_asked_for(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"out\.csv"):
        write_csv(tmp_path / "absent" / "out.csv", {"a": [1]})


@pytest.mark.skipif(os.name != "posix", reason="needs links, modes and named pipes")
def test_links_modes_and_pipes_survive(tmp_path):
    real, link, pipe = (tmp_path / name for name in ("real.csv", "link.csv", "pipe"))
    real.touch(0o600)
    link.symlink_to(real)
    write_csv(link, {"a": [1]})
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("a\n1\n", 0o600)
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_csv(pipe, {"a": [2]})
        assert reader.read() == b"a\n2\n"


def test_nan_is_an_empty_cell():
    assert csv_bytes({"a": [1.5, float("nan")], "b": [1, 2]}) == b"a,b\n1.5,1\n,2\n"
