"""Everyday DS contours, against the release."""

from functools import lru_cache

import numpy as np
import pytest

import pyecx as ec

SEA = ec.presets.vanem2012()
ROWS = 5 * 10**7


def round_as_a_buoy(x):
    x[:, 0] = x[:, 0].round(1)
    x[:, 1] = 1.1 ** np.rint(np.log(x[:, 1]) / np.log(1.1))


def zero_low_heights(x):
    x[:, 0] *= x[:, 0] >= 4


def zero_calm_rows(x):
    x *= x[:, :1] >= 4


def stretch_heights(x):
    np.exp(x[:, 0] / 1.5, out=x[:, 0])


@lru_cache(maxsize=1)  # each takes 800 MB
def sample(change=None, n=ROWS):
    x = SEA.sample(n, seed=1)
    if change:
        change(x)
    return x


#: name: (ratio, alpha, the arguments of `sample`)
ARRAYS = {
    "alpha 1e-4": (1.6, 1e-4, ()),
    "alpha 1e-3": (2, 1e-3, ()),
    "alpha 1e-2": (2, 1e-2, ()),
    "five alphas": (2, [1e-3, 1e-4, 3e-5, 1e-5, 1e-6], ()),
    "rounded": (1.4, 1e-4, (round_as_a_buoy,)),
    "zeros in one column": (3, 1e-4, (zero_low_heights,)),
    "rows of zeros": (3, 1e-4, (zero_calm_rows,)),
    "heavy tail": (2, 1e-4, (stretch_heights,)),
    "10^5 rows": (4, 1e-3, (None, 10**5)),
}
CASES = {
    f"DS, array, {name}": (
        ratio,
        lambda alpha=alpha, kind=kind: ec.ds_contour(sample(*kind), alpha),
    )
    for name, (ratio, alpha, kind) in ARRAYS.items()
} | {
    "DS, full, 10^8 samples": (
        1.8,
        lambda: ec.ds_contour(SEA, 1e-5, n_samples=10**8, estimator="full", seed=1),
    ),
    "DS, quadrature": (3, lambda: ec.ds_contour(SEA, ec.exceedance_probability(50, 3))),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_array(race_release, name):
    x = sample(*ARRAYS[name][2])

    def check(found):
        contour = found[0] if isinstance(found, list) else found
        picks = [50, 180]
        wanted = [np.quantile(x @ u, 1 - contour.alpha) for u in contour.directions[picks]]
        np.testing.assert_allclose(contour.offsets[picks], wanted, rtol=1e-9)
        return "equals np.quantile"

    race_release(f"DS, array, {name}", accuracy=check)


@pytest.mark.parametrize("case", ["DS, full, 10^8 samples", "DS, quadrature"])
def test_model(race_release, case):
    def check(contour):
        other = ec.ds_contour(SEA, contour.alpha, n_samples=10**9, seed=2)
        errors = np.hypot(contour.standard_error, other.standard_error)
        worst = np.max(np.abs(contour.offsets - other.offsets) / errors)
        assert worst < 5
        return f"within {worst:.1f} standard errors of tail"

    race_release(case, accuracy=check)


@pytest.mark.parametrize("name", [n for n in ARRAYS if n not in ("alpha 1e-2", "10^5 rows")])
def test_two_reads(race, name):
    x = sample(*ARRAYS[name][2])
    race(
        f"DS, array, {name}",
        CASES[f"DS, array, {name}"][1],
        baseline=x.max,
        against="x.max()",
        within=2,
    )
