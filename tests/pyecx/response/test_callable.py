"""Every kind of function that a response may be."""

import math
import re
from functools import partial

import numba
import numpy as np
import pytest
from numba.core import event
from scipy import interpolate

import pyecx as ec

HS, TZ = np.linspace(0, 40, 9), np.linspace(0, 40, 11)
TABLE = 2 * HS[:, None] + TZ
NODES = np.stack(np.meshgrid(HS, TZ, indexing="ij"), axis=-1).reshape(-1, 2)


def branching(hs, tz, gain=2.0):
    return gain * hs + tz if hs > 0 else 0.0


def in_place(hs, tz):
    hs *= 2
    hs += tz
    return hs


KINDS = {
    "scalar": lambda: lambda hs, tz: 2 * math.fabs(hs) + tz,
    "branching": lambda: branching,
    "partial": lambda: partial(branching, gain=2.0),
    "in place": lambda: in_place,
    "reduces its arguments": lambda: lambda hs, tz: np.sum([hs, hs, tz]),
    "mixes its rows": lambda: lambda hs, tz: hs + np.max(hs) + tz,
    "gives a column": lambda: lambda hs, tz: (2 * hs + tz)[:, None],
    "np.vectorize": lambda: np.vectorize(branching),
    "Numba on arrays": lambda: numba.njit(lambda hs, tz: 2 * hs + tz),
    "Numba on numbers": lambda: numba.njit(lambda hs, tz: 2 * math.fabs(hs) + tz),
    "Numba ufunc": lambda: numba.vectorize(["f8(f8, f8)"])(lambda hs, tz: 2 * hs + tz),
    "grid interpolator": lambda: interpolate.RegularGridInterpolator((HS, TZ), TABLE),
    "spline": lambda: interpolate.RectBivariateSpline(HS, TZ, TABLE),
    "scattered interpolator": lambda: interpolate.LinearNDInterpolator(NODES, TABLE.ravel()),
}


@pytest.mark.parametrize("kind", KINDS)
def test_kinds_agree(sea, kind):
    response, contour = KINDS[kind](), ec.iform_contour(sea, 1e-5)
    for find in (
        partial(ec.long_term_response, sea, alpha=1e-5),
        partial(ec.max_response, contour),
    ):
        expected = find(lambda hs, tz: 2 * hs + tz).value
        assert find(response).value == pytest.approx(expected, rel=1e-7)


def test_a_sweep_compiles_nothing(sea):
    kernel = numba.njit(lambda hs, tz, gain: gain * math.fabs(hs))
    first = ec.long_term_response(sea, lambda hs, tz: kernel(hs, tz, 1.0), 1e-3).value
    with event.install_recorder("numba:run_pass") as passes:
        for gain in (2.0, 3.0, 4.0):
            for response in (lambda hs, tz, g=gain: g * hs, partial(kernel, gain=gain)):
                found = ec.long_term_response(sea, response, 1e-3).value
                assert found == pytest.approx(gain * first, rel=1e-6)
    assert not passes.buffer


def refusing(hs, tz):
    if np.any(hs > 12):
        raise RuntimeError("no simulation there")
    return hs


@pytest.mark.parametrize(
    ("response", "message"),
    [
        (lambda hs, tz: np.sqrt(12 - hs), "is NaN at the sea state"),
        (lambda hs, tz: np.ma.masked_greater(hs, 12), "is NaN at the sea state"),
        (lambda hs, tz: math.sqrt(12 - hs), "failed at the sea state .* ValueError"),
        (lambda hs, tz: None if hs > 12 else hs, "failed at the sea state"),
        (refusing, "failed at the sea state .* RuntimeError: no simulation there"),
        (interpolate.RegularGridInterpolator((HS * 0.3, TZ), TABLE), "failed .* out of bounds"),
    ],
)
def test_a_failure_names_its_sea_state(sea, response, message):
    for call in (
        lambda: ec.long_term_response(sea, response, 1e-5),
        lambda: ec.failure_probability(sea, response, 3),
        lambda: ec.max_response(ec.iform_contour(sea, 1e-5), response),
    ):
        with pytest.raises(ValueError, match=message) as caught:
            call()
        assert float(re.search(r"hs = ([\d.]+), tz = \d", str(caught.value))[1]) >= 12


@pytest.mark.parametrize(
    ("response", "kind", "message"),
    [
        (17.0, TypeError, "response must be a function of hs, tz or a conditional distribution"),
        (np.sqrt, TypeError, "one argument for each of hs, tz, got sqrt"),
        (lambda hs: hs, ValueError, "takes 1 positional argument"),
        (lambda hs, tz: (hs, tz), ValueError, "one number a sea state"),
        (lambda hs, tz: hs + 1j, ValueError, "must give real numbers"),
    ],
)
def test_not_a_response(sea, response, kind, message):
    with pytest.raises(kind, match=message):
        ec.long_term_response(sea, response, 1e-5)


def test_swapped_arguments_warn(sea):
    with pytest.warns(ec.AccuracyWarning, match=r"called with \(hs, tz\) in that order"):
        ec.long_term_response(sea, lambda tz, hs: hs, 1e-3)


def test_ctrl_c_is_not_taken_for_a_failure(sea):
    def interrupted(hs, tz):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ec.long_term_response(sea, interrupted, 1e-3)


class Structure:
    def heave(self, period, height):
        return height / period


MISNAMED = {
    "other case": lambda: lambda Tz, Hs: Hs / Tz,
    "other spelling": lambda: lambda t02, h_s: h_s / t02,
    "initials": lambda: lambda t, h: h / t,
    "another period": lambda: lambda hs, tp: hs / tp,
    "with a suffix": lambda: lambda hs_m, tp_s: hs_m / tp_s,
    "partial": lambda: partial(lambda gain, tz, hs: gain * hs, 2.0),
    "method": lambda: Structure().heave,
    "np.vectorize": lambda: np.vectorize(lambda tz, hs: hs),
    "Numba": lambda: numba.njit(lambda tz, hs: hs),
    "parameter": lambda: ec.Normal(lambda tz, hs: hs, 1, given=("hs", "tz")),
}


@pytest.mark.parametrize("kind", MISNAMED)
def test_arguments_named_for_other_variables_warn(sea, kind):
    with pytest.warns(ec.AccuracyWarning, match=r"called with \(hs, tz\) .* it gets") as caught:
        ec.max_response(ec.iform_contour(sea, 1e-3), MISNAMED[kind]())
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "response",
    [lambda h, t: h, lambda x, y: x, lambda Hm0, period: Hm0, lambda *x: x[0], lambda hs, _: hs],
)
def test_other_names_pass(sea, response):
    contour = ec.iform_contour(sea, 1e-3)
    assert ec.max_response(contour, response).value == pytest.approx(contour.bounds[0, 1])


@pytest.mark.parametrize(
    "storm",
    [
        lambda hs: np.max(hs) > 12,
        lambda hs: np.all(hs > 12),
        lambda hs: np.mean(hs) > 12,
        lambda hs: np.ravel(hs)[0] > 12,
        lambda hs: hs.max() > 12,
    ],
)
def test_rows_that_mix_in_storms_only(sea, storm):
    def response(hs, tz):
        return hs * (2 if storm(hs) else 1)

    contour = ec.iform_contour(sea, 1e-5)
    assert ec.max_response(contour, response).value == pytest.approx(2 * contour.bounds[0, 1])
    # The 1 % wave is 8.7 m, so doubling those above 12 m leaves it as it is.
    exact = 0.8888 + 2.776 * math.log(100) ** (1 / 1.471)
    found = ec.long_term_response(sea, response, 1e-2, resolution=0.3)
    assert found.value == pytest.approx(exact, rel=1e-6)


def test_a_function_of_arrays_gets_few_large_calls(sea, eq18):
    sizes = []

    def response(hs, tz):
        sizes.append(len(hs))
        return eq18(hs, tz)

    ec.max_response(ec.iform_contour(sea, 1e-5), response)
    assert len(sizes) < 30
    assert max(sizes) > 2000


def test_one_masked_number_is_refused(sea):
    def response(hs, tz):
        return np.ma.masked if hs > 12 else hs

    with pytest.raises(ValueError, match=r"at the sea state hs = 1[2-9].*masked"):
        ec.max_response(ec.iform_contour(sea, 1e-5), response)


def test_single_precision_widens_the_error(sea):
    def single(hs, tz):
        return hs.astype(np.float32)

    level = 0.8888 + 2.776 * math.log(1e4) ** (1 / 1.471)
    found = ec.long_term_response(sea, single, 1e-4)
    assert abs(found.value - level) <= found.error < 2e-6 * level
    assert found.error > 2**-24 * level
    with pytest.warns(ec.AccuracyWarning, match="misses the tolerance"):
        found = ec.failure_probability(sea, single, level, rtol=1e-7, resolution=0.5)
    assert abs(found.value - 1e-4) <= found.error
