"""Reading is linear in time and memory, and a file past the limit is refused quickly."""

import atexit
import gzip
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyecx as ec

BLOCK = 100_000
#: Bytes of memory for each row, and MB whatever the length.
ROW_BYTES, FIXED_MB = 100, 100


def write_record(path, n_rows, *, shuffled=False):
    """Ten-minute sea states as CSV. Returns the sum of hs."""
    rng = np.random.default_rng(0)
    hs, tz = (2 * rng.weibull(1.5, BLOCK)).round(3), rng.uniform(3, 12, BLOCK).round(3)
    values = [f",{h},{t}\n" for h, t in zip(hs.tolist(), tz.tolist(), strict=True)]
    steps = rng.permutation(n_rows) if shuffled else np.arange(n_rows)
    with path.open("w") as file:
        file.write("time,hs,tz\n")
        for block in steps.reshape(-1, BLOCK):
            times = (np.datetime64("1900-01-01T00:00:00") + 600 * block).astype(str).tolist()
            file.writelines(map(str.__add__, times, values))
    return hs.sum() * n_rows / BLOCK


def whole(n_rows, total):
    def check(record):
        assert (len(record), record.state_hours) == (n_rows, 1 / 6)
        assert record["hs"].sum() == pytest.approx(total, rel=1e-12)
        return "every row"

    return check


def test_against_pandas(race, tmp_path):
    path = tmp_path / "record.csv"
    total = write_record(path, 10**6)
    race(
        "read_record, 10^6 rows",
        lambda: ec.read_record(path),
        baseline=lambda: pd.read_csv(path, parse_dates=["time"]),
        against="read_csv, unchecked",
        memory=FIXED_MB + ROW_BYTES,
        accuracy=whole(10**6, total),
    )


@pytest.mark.parametrize("order", ["in order", "shuffled"])
def test_ten_times_the_rows(order, race, tmp_path):
    short, long = tmp_path / "short.csv", tmp_path / "long.csv"
    write_record(short, 10**6, shuffled=order == "shuffled")
    total = write_record(long, 10**7, shuffled=order == "shuffled")
    try:
        race(
            f"read_record, 10^7 rows {order}",
            lambda: ec.read_record(long),
            baseline=lambda: ec.read_record(short),
            against="10^6 rows",
            # Sorting costs n log n, and misses the cache.
            within=15 if order == "shuffled" else 12,
            aim=10,
            memory=FIXED_MB + 10 * ROW_BYTES,
            accuracy=whole(10**7, total),
        )
    finally:
        long.unlink()


def test_refusing_a_gzip_past_the_limit(race, tmp_path):
    small, huge = tmp_path / "small.csv", tmp_path / "huge.csv.gz"
    write_record(small, 10**6)
    rows = gzip.compress(b"2014-01-01 00:00,1.5,6.5\n" * 2**19)
    huge.write_bytes(gzip.compress(b"time,hs,tz\n") + rows * 1600)

    def refuse():
        with pytest.raises(ValueError, match="limit"):
            ec.read_record(huge)

    race(
        "read_record refuses a gzip of 20 GiB",
        refuse,
        baseline=lambda: ec.read_record(small),
        against="reading 10^6 rows",
        within=1,
        memory=FIXED_MB,
    )


FOLDER = tempfile.TemporaryDirectory()
atexit.register(FOLDER.cleanup)


@cache
def ordinary(digits):
    """A decade of hourly rows, with numbers of so many digits."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.uniform(1, 12, (87_660, 2)), columns=["hs", "tz"]).round(digits)
    table.insert(0, "time", pd.date_range("1996-01-01", periods=len(table), freq="h"))
    table.to_csv(path := Path(FOLDER.name, f"{digits}.csv"), index=False)
    return path


CASES = {
    "read_record, ten years": (1, lambda: ec.read_record(ordinary(2))),
    "read_record, ten years to 17 digits": (1, lambda: ec.read_record(ordinary(17))),
}


@pytest.mark.parametrize("case", CASES)
def test_against_the_release(race_release, case):
    race_release(case)
