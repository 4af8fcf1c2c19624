"""Files and arguments that are refused, and the limits."""

import gzip
import os
import subprocess
import sys

import pytest

import pyecx as ec
from pyecx.records import _source

ROWS = "".join(f"{i / 1000},{5 + i / 997:.3f}\n" for i in range(3000)).encode()
PACKED = gzip.compress(b"hs,tz\n" + ROWS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf\r\n \r\n", "the file is empty"),
        (gzip.compress(b""), "the file is empty"),
        (b"time,hs,tz\n", "a header but no rows"),
        (b"#YY MM DD hh mm WVHT DPD\n#yr mo dy hr mn m sec\n", "a header but no rows"),
        (PACKED[: len(PACKED) // 2], "gzip data are truncated"),
        (PACKED[:-8] + bytes(8), "gzip data are corrupt"),
        (b"<html><body>Not Found</body></html>\n", "no table of numbers"),
        (bytes(range(256)) * 20, "binary data"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as .xlsx"),
        (b"hs,tz\n1,5,6,2\n2,5,7,1\n", "decimal commas"),
        (b'hs,tz,note\n1,5,a\n2,6,"b\n3,7,c\n4,8,d"\n', "mark on line 3 is not closed"),
        (b'hs,tz\n1,5\n2,"6\n3,7\n', "never closed"),
        (b"Hs/Tp,5,7,9,11\n0.5,3,2,1,0\n1.5,1,4,2,1\n", "use read_scatter_table"),
        (b"a,b\n1,5\n", "no column has a known name"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_error_names_the_file_and_the_cause(content, cause, write):
    good, bad = write(PACKED), write(content, "site.txt")
    for path in (bad, [good, bad]):
        with pytest.raises(ValueError, match=rf"site\.txt: .*{cause}"):
            ec.read_record(path)


def test_a_file_with_no_valid_row(write):
    with pytest.raises(ValueError, match="none of the 2 rows is a valid sea state"):
        ec.read_record(write("hs,tz\n99,99\n99,99\n"))


def test_a_file_that_is_not_there(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.txt"):
        ec.read_record(tmp_path / "absent.txt")


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"columns": []}, ValueError),
        ({"columns": {"hs": 3}}, TypeError),
        ({"state_hours": 0}, ValueError),
        ({"state_hours": "3"}, TypeError),
        ({"time": 3}, TypeError),
        ({"date_order": "day"}, ValueError),
        ({"decimal": ";"}, ValueError),
        ({"missing": "MM"}, TypeError),
        ({"encoding": "morse"}, ValueError),
        ({"point": (120, 3)}, ValueError),
        ({"flags": True}, TypeError),
        ({"flags": {"QC": []}}, ValueError),
        ({"station": 1.5}, TypeError),
        ({"units": {"hs": "knots"}}, ValueError),
        ({"path": []}, ValueError),
        ({"path": 3}, TypeError),
    ],
)
def test_bad_arguments_are_named_before_any_reading(options, error):
    with pytest.raises(error, match=f"^{next(iter(options))} must"):
        ec.read_record(**{"path": "absent.txt"} | options)


def test_a_file_past_the_size_limit(write, monkeypatch):
    monkeypatch.setattr(_source, "MAX_BYTES", os.path.getsize(path := write(b"hs,tz\n" + ROWS)) - 1)
    with pytest.raises(ValueError, match="above the limit"):
        ec.read_record(path)


@pytest.mark.parametrize(
    ("row", "limit"), [(b"1.5,6.5\n", "limit of 100,000,000"), (b"1.5,6.5,%1015d\n" % 1, "8 GiB")]
)
def test_a_gzip_past_the_limits_is_refused_after_its_first_part(row, limit, write):
    member = gzip.compress(row * (2**23 // len(row)))
    # The damage at the end would be the error if the whole were unpacked.
    path = write(gzip.compress(b"hs,tz,note\n") + member * 2000 + member[:100])
    with pytest.raises(ValueError, match=limit):
        ec.read_record(path)


def test_an_endless_line(write):
    with pytest.raises(ValueError, match="line is longer than the limit"):
        ec.read_record(write(gzip.compress(b"1" * 2**23)))


def test_text_is_read_without_slow_imports(write):
    path = write("time,hs,tz\n2014-01-01 00:00,1.5,6\n2014-01-01 01:00,MM,6\n")
    code = (
        f"import sys, pyecx; pyecx.read_record({str(path)!r}, progress=True); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"pandas", "tqdm", "scipy"} & set(loaded.stdout.split())
