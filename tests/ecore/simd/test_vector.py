"""The vector paths: each against exact values, and all against each other."""

import os
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from scipy import special

import pyecx as ec
from ecore.distributions._family import FAMILIES, ClosedForm
from ecore.simd import _vector

RANDOM = np.random.default_rng(0)


def exact(function, values):
    with mpmath.workdps(30):
        return np.array([float(function(mpmath.mpf(x))) for x in values])


def test_exp(vector_path):
    x = np.concatenate([RANDOM.uniform(-700, 700, 700), RANDOM.normal(size=701) * 1e-2])
    np.testing.assert_allclose(_vector.exp(x), exact(mpmath.exp, x), rtol=4e-16)
    special_values = _vector.exp([-np.inf, -800, 0, 800, np.inf, np.nan])
    np.testing.assert_array_equal(special_values, [0, 0, 1, np.inf, np.inf, np.nan])


def test_log(vector_path):
    near_one = 1 + RANDOM.normal(size=500) * 10.0 ** RANDOM.uniform(-14, -1, 500)
    x = np.concatenate(
        [10.0 ** RANDOM.uniform(-315, 308, 500), np.arange(0.5, 3, 1 / 840), near_one]
    )
    np.testing.assert_allclose(_vector.log(x), exact(mpmath.log, x), rtol=7e-16)
    special_values = _vector.log([0, 1, np.inf, -1, -np.inf, np.nan])
    np.testing.assert_array_equal(special_values, [-np.inf, 0, np.inf, np.nan, np.nan, np.nan])


def test_normal_distribution_keeps_its_tails(vector_path):
    u = np.linspace(-30, 30, 601)
    # An error of one rounding in u^2 / 2 is a relative error of that size in the tail.
    tolerance = 2e-15 * (1 + u * u / 2)
    assert np.all(np.abs(_vector.ndtr(u) / exact(mpmath.ncdf, u) - 1) < tolerance)
    logs = exact(
        lambda x: mpmath.log1p(-mpmath.ncdf(-x)) if x > 0 else mpmath.log(mpmath.ncdf(x)), u
    )
    assert np.all(np.abs(_vector.log_ndtr(u) / logs - 1) < tolerance)
    np.testing.assert_allclose(_vector.ndtri_exp(logs), u, rtol=1e-14, atol=2e-15)
    p = 10.0 ** np.linspace(-300, -0.31, 400)
    np.testing.assert_allclose(_vector.ndtri(p), special.ndtri(p), rtol=1e-14, atol=2e-15)


@pytest.mark.parametrize("family", FAMILIES)
def test_families_agree_between_paths(vector_path, family):
    kernel = ClosedForm(family)
    u, parameters = np.linspace(-5, 5, 301), (1.3, 2.1, 0.7)[: kernel.n_parameters]

    def all_three():
        x = kernel("from_normal", u, parameters)
        return [
            x,
            *(kernel(name, x, parameters) for name in ("to_normal", "logpdf")),
        ]

    x, back, logpdf = all_three()
    np.testing.assert_allclose(back, u, atol=1e-9)
    _vector.use_path("portable")
    np.testing.assert_allclose(x, all_three()[0], rtol=1e-14, atol=1e-14)
    np.testing.assert_allclose(logpdf, all_three()[2], rtol=1e-11, atol=1e-11)


def test_a_value_does_not_depend_on_its_place_in_the_array(vector_path):
    model, u = ec.presets.vanem2012(), RANDOM.normal(size=(21, 2))
    one_by_one = np.vstack([model.from_normal(point) for point in u])
    np.testing.assert_array_equal(model.from_normal(u), one_by_one)


def test_samples_and_contours_agree_between_paths(vector_path):
    def results():
        model = ec.presets.vanem2012()
        contours = [
            ec.ds_contour(model, 1e-3, n_samples=10**5, estimator=name, seed=3, directions=24)
            for name in ("full", "tail")
        ]
        return np.concatenate([model.sample(999, seed=1).ravel(), *(c.offsets for c in contours)])

    found = results()
    _vector.use_path("portable")
    np.testing.assert_allclose(found, results(), rtol=1e-13, atol=1e-13)


def test_the_switch_forces_a_path_and_refuses_others():
    def start(path):
        code = "from ecore.simd import _vector; print(_vector.current_path())"
        environment = {**os.environ, "ECORE_SIMD": path}
        return subprocess.run(
            [sys.executable, "-P", "-c", code], env=environment, capture_output=True, text=True
        )

    assert start("portable").stdout.strip() == "portable"
    assert "ECORE_SIMD) must be one of portable" in start("sse9").stderr
