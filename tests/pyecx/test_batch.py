import os
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import pyecx as ec

VANEM = ec.presets.vanem2012()
SITES = [
    ec.HierarchicalModel({**VANEM.variables, "hs": ec.Weibull(scale, 1.5, loc)})
    for scale, loc in [(1, 0.5), (2, 0.5), (2, -1), (3, 0.5), (4, 0.5)]
]


@pytest.fixture
def processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        yield executor


def assert_sites(results):
    largest = [result.bounds[0, 1] for result in results if result]
    np.testing.assert_allclose(largest, 0.5 + np.arange(1, 5) * np.log(1e4) ** (1 / 1.5))
    failure = results[2]
    assert isinstance(failure, ec.BatchFailure)
    assert isinstance(failure.error, ValueError)
    assert str(failure).startswith("item 2 failed: ValueError: tz is undefined at hs = -")


@pytest.mark.parametrize("threads", [1, 3])
def test_results_keep_their_order_and_a_failure_loses_no_others(threads, capsys):
    results = ec.batch(
        ec.iform_contour, iter(SITES), 1e-4, n_points=9, threads=threads, progress=True
    )
    assert_sites(results)
    assert len(results[0].points) == 9
    assert "5/5" in capsys.readouterr().err


def test_a_lambda_runs_in_other_processes(processes):
    assert_sites(ec.batch(lambda site: ec.iform_contour(site, 1e-4), SITES, executor=processes))


def test_results_from_before_a_pool_broke_are_kept(processes):
    results = ec.batch(lambda k: os._exit(1) if k == 2 else k, range(4), executor=processes)
    assert results[:2] == [0, 1]
    assert all(isinstance(failure.error, BrokenExecutor) for failure in results[2:])


def test_bad_input():
    assert ec.batch(ec.iform_contour, [], 0.1) == []
    with pytest.raises(TypeError, match="function must be callable"):
        ec.batch("iform", SITES, 0.1)
    with pytest.raises(TypeError, match="items must be a sequence of models"):
        ec.batch(ec.iform_contour, VANEM, 0.1)
