import json
import multiprocessing
import os
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

import pyecx as ec

PHI = 0.9
NORMALS = {"x": "Normal", "y": "Normal"}


def correlated(n, seed=1, d=2):
    """Standard normal series in which each row has correlation PHI with the last."""
    noise = np.random.default_rng(seed).standard_normal((n + 100, d))
    return lfilter([np.sqrt(1 - PHI**2)], [1, -PHI], noise, axis=0)[100:]


SEAS = ec.presets.vanem2012().from_normal(correlated(6000))


def points(**options):
    band = ec.bootstrap(SEAS, "dnv-hs-tz", 1e-4, **{"n_refits": 10, "seed": 7} | options)
    return np.array([contour.points for contour in band.contours])


def test_the_interval_has_the_width_that_serial_correlation_gives():
    n, beta = 20_000, stats.norm.isf(1e-3)
    # The variance of mean + beta * std for a first-order autoregression.
    variance = ((1 + PHI) / (1 - PHI) + beta**2 / 2 * (1 + PHI**2) / (1 - PHI**2)) / n
    options = {"n_refits": 300, "state_hours": 1, "level": 0.9}
    blocked = ec.bootstrap(correlated(n, d=1), {"x": "Normal"}, 1e-3, **options)
    assert np.ptp(blocked.largest["x"]) == pytest.approx(2 * 1.645 * variance**0.5, rel=0.2)
    by_row = ec.bootstrap(correlated(n, d=1), {"x": "Normal"}, 1e-3, block_hours=1, **options)
    independent = (1 + beta**2 / 2) / n
    assert np.ptp(by_row.largest["x"]) == pytest.approx(2 * 1.645 * independent**0.5, rel=0.2)


def test_the_result_depends_on_the_seed_alone():
    expected = points(threads=1)
    assert len(np.unique(expected[:, 0, 0])) == 10
    assert (points(threads=3) == expected).all()
    assert (points(n_refits=3) == expected[:3]).all()
    assert not np.isin(points(seed=8)[:, 0, 0], expected).any()
    with ThreadPoolExecutor(2) as executor:
        assert (points(executor=executor) == expected).all()
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as executor:
        assert (points(executor=executor) == expected).all()


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_dask_cluster_that_loses_a_worker_gives_the_local_result(tmp_path):
    distributed = pytest.importorskip("distributed")
    caller, died = os.getpid(), tmp_path / "died"

    def line(x, a, b):
        if os.getpid() != caller and not died.exists():
            died.touch()
            os._exit(1)
        return a + b * x

    def run(executor):
        structure = {"x": "Normal", "y": {"family": "Normal", "given": "x", "mean": {"form": line}}}
        band = ec.bootstrap(SEAS, structure, 1e-4, n_refits=10, executor=executor)
        return np.array([contour.points for contour in band.contours])

    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert (run(client) == run(None)).all()
    assert died.exists()


def test_the_band_lies_round_the_contour_and_gives_plain_data(capsys):
    wide, narrow = ec.bootstrap(SEAS, "dnv-hs-tz", [1e-5, 1e-2], n_refits=40, progress=True)
    assert "40/40" in capsys.readouterr().err
    assert wide.contours[3].model is narrow.contours[3].model
    assert narrow.contour.model == ec.fit(SEAS, "dnv-hs-tz", warn=False)
    assert not narrow.contour.contains(np.vstack(narrow.outer)).any()
    assert narrow.contour.contains(np.vstack(narrow.inner)).all()
    low, high = wide.largest["hs"]
    assert low < wide.contour.bounds[0, 1] < high
    plain = json.loads(json.dumps(pickle.loads(pickle.dumps(wide)).to_dict(), allow_nan=False))
    assert (plain["largest"]["hs"], plain["n_refits"], plain["seed"]) == ([low, high], 40, 0)
    assert f"({low:.4g} to {high:.4g})" in str(wide)


@pytest.mark.parametrize("method", ["isorm", "ds", "hd"])
def test_any_method_may_be_used(method):
    band = ec.bootstrap(correlated(4000), NORMALS, 0.01, n_refits=2, method=method)
    assert {contour.method for contour in (band.contour, *band.contours)} == {method}


def test_three_variables_are_projected_and_sampled_contours_are_seeded():
    data, structure = correlated(4000, d=3), dict.fromkeys("xyz", "Normal")
    band = ec.bootstrap(data, structure, 0.01, n_refits=2)
    with pytest.raises(ValueError, match=r"use project\(\) first"):
        _ = band.outer
    shadow = band.project("z", "x")
    assert shadow.largest["z"] == pytest.approx(band.largest["z"], rel=1e-3)
    assert len(shadow.outer) == 1
    first, second = (ec.bootstrap(data, structure, 0.1, n_refits=2, method="ds") for _ in "12")
    assert first.largest == second.largest


def test_a_long_record_is_resampled_by_the_year():
    band = ec.bootstrap(correlated(3653), NORMALS, 0.01, n_refits=2, state_hours=24)
    assert band.block_rows == 365


def test_sorted_rows_warn():
    with pytest.warns(ec.DataWarning, match="not in time order"):
        ec.bootstrap(np.sort(SEAS, axis=0), NORMALS, 0.01, n_refits=2)


def test_failed_refits_are_reported_and_the_rest_kept():
    x = np.append(np.zeros(99), 1.0)  # a resample without the last row has no spread
    with pytest.warns(ec.DataWarning, match=r"of the 30 refits failed .* no spread"):
        band = ec.bootstrap(x, {"x": "Normal"}, 0.01, n_refits=30)
    assert len(band.contours) + len(band.failures) == 30
    assert 3 < len(band.failures) < 20


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_refits": 1}, "n_refits must be at least 2"),
        ({"n_refits": 10**6}, "limit of 10,000"),
        ({"method": "form"}, "method must be one of"),
        ({"level": 95}, "level must be above 0 and below 1"),
        ({"block_hours": 24}, "block_hours needs data with times"),
        ({"block_hours": 4000, "state_hours": 1}, "at most half the record"),
        ({"seed": -1}, "seed must be from 0"),
        ({"threads": 0}, "threads must be from 1"),
        ({"executor": 4}, "executor must be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        points(**options)


def test_a_scatter_table_is_refused():
    class Counted(dict):
        weights = np.full(len(SEAS), 2.0)

    table = Counted(hs=SEAS[:, 0], tz=SEAS[:, 1])
    with pytest.raises(ValueError, match="rows in time order"):
        ec.bootstrap(table, "dnv-hs-tz", 0.01)


def test_the_interval_reaches_further_on_the_side_of_the_long_tail():
    x = np.exp(correlated(4000, d=1))
    for sign in (1, -1):
        band = ec.bootstrap(sign * x, {"x": "Normal"}, 0.01, n_refits=100)
        low, high = band.largest["x"] if sign > 0 else band.smallest["x"]
        centre = band.contour.bounds[0, int(sign > 0)]
        assert sign * (low + high - 2 * centre) > 0.1 * (high - low)
