"""zip, bzip2, xz, Parquet and xls."""

import bz2
import gzip
import io
import lzma
import sys
import tempfile
import zipfile

import numpy as np
import pandas as pd
import pytest

import pyecx as ec
from pyecx.records import _source


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def text(table):
    return table.to_csv(index=False).encode()


PACKINGS = {
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "gzip": gzip.compress,
    "zip": lambda data: zipped(a=data),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_packed_text_and_netcdf(packing, states, write, netcdf, assert_holds):
    dataset = netcdf({"hs": ("time", states.hs), "tz": ("time", states.tz)})
    for data in (text(states), dataset.read_bytes()):
        assert_holds(ec.read_record(write(PACKINGS[packing](data))), states)


@pytest.mark.parametrize("packing", PACKINGS)
def test_half_a_file_and_a_damaged_one(packing, states, write):
    whole = PACKINGS[packing](text(states))
    for data in (whole[: len(whole) // 2], whole[:200] + bytes(20) + whole[220:]):
        with pytest.raises(
            ValueError, match=rf"site\.dat(/a)?: the {packing} .*(truncated|corrupt)"
        ):
            ec.read_record(write(data, "site.dat"))


def test_a_download_with_its_other_files(states, write, assert_holds):
    members = {
        "data/2.csv.gz": gzip.compress(text(states[80:])),
        "data/1.zip": zipped(a=text(states[:80])),
        "README.txt": "Wave data\nHs is the significant wave height.\nVersion 2, 2020\n",
        "licence.pdf": "%PDF-1.4",
        "stations.csv": "name,depth\nA,40\n",
        "__MACOSX/data/._2.csv": b"\0\5\x16\7",
    }
    record = ec.read_record(write(zipped(**members)))
    assert_holds(record, states)
    assert sum("was passed over" in note for note in record.notes) == 3


def test_a_member_that_looks_like_the_others_is_not_lost_in_silence(states, write):
    members = {"1.csv": text(states[:80]), "2.csv": text(states[80:].set_axis([*"abc"], axis=1))}
    with pytest.warns(ec.DataWarning, match=r"2\.csv was passed over"):
        assert len(ec.read_record(write(zipped(**members)))) == 80


def test_a_faulty_member_is_named_not_passed_over(states, write):
    path = write(zipped(a=text(states), b="hs,tz\n1,5,6,2\n2,5,7,1\n"), "site.zip")
    with pytest.raises(ValueError, match=r"site\.zip/b: .*decimal commas"):
        ec.read_record(path)


@pytest.mark.parametrize(
    ("members", "cause"),
    [({}, "archive is empty"), ({"a": "Read me", "b": "x,y\n1,2\n"}, "b: no column")],
)
def test_an_archive_without_sea_states(members, cause, write):
    with pytest.raises(ValueError, match=cause):
        ec.read_record(write(zipped(**members)))


def test_an_era5_download(states, netcdf, write):
    def grid(value, unit):
        return ("valid_time", "latitude", "longitude"), np.full((160, 1, 1), value), {"units": unit}

    place = {"valid_time": states.time.to_numpy(), "longitude": [3.0]}
    air = {"u10": grid(3.0, "m s**-1"), "v10": grid(-4.0, "m s**-1"), "tp": grid(1e-4, "m")}
    sea = {"swh": grid(2.0, "m"), "pp1d": grid(9.0, "s")}
    oper, wave = netcdf(air, latitude=[56.25], **place), netcdf(sea, latitude=[56.5], **place)
    path = write(zipped(oper=oper.read_bytes(), wave=wave.read_bytes()))
    record = ec.read_record(path)
    assert (record.to_array().tolist(), record.notes) == ([[5, 2, 9]] * 160, ())
    assert ec.read_record(path, ["hs", "period"]).names == ("hs", "tp")


def test_nothing_is_written_outside_a_temporary_folder(
    states, netcdf, write, tmp_path, monkeypatch
):
    (scratch := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.chdir(scratch)
    data = netcdf({"hs": ("time", states.hs)}).read_bytes()
    path = write(zipped(**{"../../out.nc": data, str(tmp_path / "absolute.nc"): data}))
    before = set(tmp_path.rglob("*"))
    with pytest.warns(ec.DataWarning, match="160 that repeat"):
        assert len(ec.read_record(path)) == 160
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 10_000), ("MAX_ROWS", 400)])
@pytest.mark.parametrize("packing", PACKINGS)
def test_members_share_the_limits(limit, value, packing, states, write, monkeypatch):
    member = PACKINGS[packing](text(states))
    monkeypatch.setattr(_source, limit, value)
    assert len(ec.read_record(write(zipped(a=member)))) == 160
    with pytest.raises(ValueError, match="limit"):
        ec.read_record(write(zipped(a=member, b=member, c=member)))


def test_endless_layers(states, write):
    data = text(states)
    for _ in range(6):
        data = zipped(a=data)
    with pytest.raises(ValueError, match="packed more than"):
        ec.read_record(write(data))


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.set_index("time"),
        lambda table: table.assign(time=table.time.dt.tz_localize("UTC").dt.tz_convert("-05:00")),
        lambda table: table.assign(time=table.time.astype(str), spectrum=[[1.0]] * len(table)),
        lambda table: table.astype({"hs": "float32"}).assign(
            site=pd.Categorical(["A"] * len(table))
        ),
    ],
    ids=["plain", "index", "zone", "text and lists", "float32 and categories"],
)
def test_parquet(change, states, tmp_path, assert_holds):
    pytest.importorskip("pyarrow")
    change(states).to_parquet(tmp_path / "site.parquet")
    assert_holds(ec.read_record(tmp_path / "site.parquet"), states)


def test_half_a_parquet_file(states, write):
    pytest.importorskip("pyarrow")
    with pytest.raises(ValueError, match="Parquet data are truncated"):
        ec.read_record(write(states.to_parquet()[:2000]))


def test_xls(states, tmp_path, assert_holds):
    pytest.importorskip("xlrd")
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    book.add_sheet("Notes").write(0, 0, "Site 4")
    sheet, date = book.add_sheet("Data"), xlwt.easyxf(num_format_str="DD/MM/YYYY hh:mm")
    for i, row in enumerate([list(states), *states.to_numpy().tolist()]):
        for j, cell in enumerate(row):
            sheet.write(i + 2, j, cell, *[date] * (j == 0))
    book.save(tmp_path / "site.xls")
    assert_holds(ec.read_record(tmp_path / "site.xls"), states)


@pytest.mark.parametrize(
    ("start", "module", "extra"),
    [(b"PAR1", "pyarrow", "parquet"), (b"\xd0\xcf\x11\xe0", "xlrd", "excel")],
)
def test_a_missing_extra(start, module, extra, write, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"pyecx\[{extra}\]"):
        ec.read_record(write(start + bytes(40)))
