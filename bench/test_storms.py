"""Direct-IFORM against Snoopy for each direction, and its time and memory on long records.

Snoopy (snoopy-bv) is under the GPL. It is only run here, as a baseline.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import pyecx as ec

BENCHMARK_A = Path(__file__).resolve().parents[2] / "shared/data/benchmark_A_1996-2005.txt"
#: For each number of variables: our directions, and Snoopy's points along an edge. Its time for a
#: direction does not depend on their number, so in four variables it runs only 80 of them.
SIZES = {2: (360, 11), 4: (2720, 3)}


@cache
def ten_years(d):
    """Benchmark A if it is at hand. Two more variables are the same ones, months later."""
    record = ec.read_record(BENCHMARK_A) if BENCHMARK_A.exists() else ec.presets.example_record(10)
    columns = {name: record[name] for name in ("hs", "tz")}
    if d == 4:
        columns |= {"swell": np.roll(record["hs"], 5000), "period": np.roll(record["tz"], 9000)}
    return ec.Record(columns, time=record.time)


def contour(record, directions, **options):
    return ec.direct_iform_contour(
        record,
        return_period=50,
        variables=record.names,
        directions=directions,
        warn=False,
        **options,
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("d", SIZES)
def test_likelihood_against_snoopy(race, d):
    statistics = pytest.importorskip("Snoopy.Statistics", reason="the baseline needs snoopy-bv")
    (directions, points), record = SIZES[d], ten_years(d)
    table = record.to_frame()

    def snoopy():
        # Its window is the whole width, where ours is each side.
        fitted = statistics.DirectIform(table, points, len(table) / 8766, window_int=96)
        fitted.fit_projections()
        fitted.rp_projections([50.0])
        return fitted

    race(
        f"Direct-IFORM, likelihood, {directions:,} directions in {d} variables, one thread",
        lambda: contour(record, directions, tail="likelihood", threads=1),
        baseline=snoopy,
        against="Snoopy's fits, scaled to as many directions",
        scale=directions / snoopy().n_angles,
        faster=30,
        aim=100,
    )


@pytest.mark.parametrize("d", SIZES)
def test_predictive_against_likelihood(race, d):
    directions, record = SIZES[d][0], ten_years(d)
    race(
        f"Direct-IFORM, predictive, {directions:,} directions in {d} variables, one thread",
        lambda: contour(record, directions, threads=1),
        baseline=lambda: contour(record, directions, tail="likelihood", threads=1),
        against="the likelihood tail",
        within=3,
    )


def long_record(n_rows):
    """The ten years over and over, each time at a slightly different size."""
    record = ten_years(2)
    sizes = np.random.default_rng(0).normal(1, 0.05, n_rows // len(record) + 1)
    columns = {name: np.outer(sizes, record[name]).ravel()[:n_rows] for name in record.names}
    return ec.Record(columns, time=np.datetime64("1000-01-01T00") + np.arange(n_rows))


@pytest.mark.parametrize(("n_rows", "directions"), [(10**7, 360), (10**6, 3600)])
def test_time_is_linear_and_memory_within_three_records(race, n_rows, directions):
    short, long = long_record(n_rows // 10), long_record(n_rows)
    race(
        f"Direct-IFORM, {n_rows:,} rows, {directions:,} directions",
        lambda: contour(long, directions),
        baseline=lambda: contour(short, directions),
        against="a tenth of the rows",
        within=13,
        memory=3 * 24 * n_rows // 10**6,
    )
