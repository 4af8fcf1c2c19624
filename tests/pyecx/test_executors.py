"""Work on executors and on a real Dask cluster gives the local result."""

import logging
import os
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import pyecx as ec
from ecore import pool

VANEM = ec.presets.vanem2012()
# The lambda has to travel to the workers.
MODEL = ec.HierarchicalModel(
    {**VANEM.variables, "tz": ec.LogNormal(lambda h: 1 + 0.5 * np.sqrt(h), 0.1, given="hs")}
)
LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.CRITICAL}
X = VANEM.sample(2_500_000, seed=1)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
        return
    threads = request.param == "threads"
    with ThreadPoolExecutor(2) if threads else ProcessPoolExecutor(2, get_context("spawn")) as made:
        yield made


@pytest.fixture
def lazy():
    return pytest.importorskip("dask.array").from_array(X, chunks=(700_001, 1))


def assert_same(found, wanted):
    for name in ("directions", "offsets", "standard_error", "points"):
        np.testing.assert_array_equal(getattr(found, name), getattr(wanted, name))


@pytest.mark.parametrize(("estimator", "n"), [("full", 10**6), ("tail", 10**8)])
def test_a_model(executor, estimator, n):
    options = {"n_samples": n, "estimator": estimator, "seed": 3, "directions": 24}
    found = ec.ds_contour(MODEL, 1e-4, executor=executor, **options)
    assert_same(found, ec.ds_contour(MODEL, 1e-4, **options))


def test_an_array(executor):
    x, contour = X[:400_000], ec.iform_contour(MODEL, 1e-3)
    assert_same(ec.ds_contour(x, 1e-3, executor=executor), ec.ds_contour(x, 1e-3))
    assert ec.total_exceedance(contour, x, executor=executor) == ec.total_exceedance(contour, x)


def test_a_batch(executor):
    good, bad = ec.batch(ec.iform_contour, [MODEL, None], 1e-3, executor=executor)
    np.testing.assert_array_equal(good.points, ec.iform_contour(MODEL, 1e-3).points)
    assert isinstance(bad.error, TypeError)


def test_an_undefined_model_is_explained(executor):
    sigma = ec.dependence.Linear(0.2, -0.013)
    model = ec.HierarchicalModel({**VANEM.variables, "tz": ec.LogNormal(2, sigma, given="hs")})
    with pytest.raises(ValueError, match="sigma must be positive"):
        ec.ds_contour(model, 1e-3, n_samples=10**6, estimator="full", seed=1, executor=executor)


@pytest.mark.filterwarnings("ignore:Sending large graph")
@pytest.mark.parametrize("where", ["local", "cluster"])
def test_a_dask_array(lazy, where, request):
    options = {"executor": request.getfixturevalue("client")} if where == "cluster" else {}
    if options:
        lazy = options["executor"].persist(lazy)
    contour = ec.ds_contour(lazy, 1e-4, directions=24, **options)
    assert_same(contour, ec.ds_contour(X, 1e-4, directions=24))
    assert ec.total_exceedance(contour, lazy, **options) == ec.total_exceedance(contour, X)


def test_a_dask_array_of_unknown_size_or_with_a_bad_row(lazy):
    found = ec.ds_contour(lazy[lazy[:, 0] > 9], 1e-2, directions=8)
    assert_same(found, ec.ds_contour(X[X[:, 0] > 9], 1e-2, directions=8))
    lazy[2_000_000, 1] = np.nan
    with pytest.raises(ValueError, match="in row 2000000"):
        ec.ds_contour(lazy, 1e-2, directions=8)


def test_workers_exchange_summaries_not_samples():
    class Measuring(ThreadPoolExecutor):
        def submit(self, function, *args):
            sent.append(len(pickle.dumps(args)))
            future = super().submit(function, *args)
            returned.append(len(pickle.dumps(future.result())))
            return future

    sent, returned, n = [], [], 3 * 10**7
    with Measuring(1) as executor:
        ec.ds_contour(VANEM, 1e-6, n_samples=n, estimator="full", seed=1, executor=executor)
    assert len(sent) >= 16
    assert max(sent) < 30_000
    assert sum(returned) < 0.02 * 16 * n


def test_a_worker_killed_in_mid_run_changes_nothing(client, tmp_path):
    parent, calls = os.getpid(), tmp_path / "calls"

    def mu(h):
        if os.getpid() != parent:
            with calls.open("ab", buffering=0) as log:
                log.write(b".")
                if log.tell() == 8:
                    os._exit(1)
        return 1 + 0.5 * np.sqrt(h)

    model = ec.HierarchicalModel({**VANEM.variables, "tz": ec.LogNormal(mu, 0.1, given="hs")})
    options = {"n_samples": 2 * 10**6, "estimator": "full", "seed": 3, "directions": 24}
    before = set(client.run(os.getpid).values())
    found = ec.ds_contour(model, 1e-4, executor=client, **options)
    assert_same(found, ec.ds_contour(model, 1e-4, **options))
    client.wait_for_workers(2)
    assert set(client.run(os.getpid).values()) != before


def test_lambdas_travel_as_items(executor):
    assert ec.batch(lambda f: f(2), [lambda x: x + 1, lambda x: x * 5], executor=executor) == [
        3,
        10,
    ]


def test_unseeded_draws_differ_on_a_client_s_executor(client):
    draws = ec.batch(ec.Model.sample, [VANEM] * 3, 1, executor=client.get_executor())
    assert len({draw.tobytes() for draw in draws}) == 3


def test_a_worker_thread_of_dask_uses_no_more_threads(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(pool, "_cores", lambda: 8)
    options = {"processes": False, "protocol": "tcp", **LOCAL}
    with distributed.Client(n_workers=1, set_as_default=False, **options) as in_process:
        assert in_process.submit(pool.thread_count).result() == 1
