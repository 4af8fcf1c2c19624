"""Small calls, and integrals in three to five variables, against the first release."""

import subprocess
import sys
from functools import cache

import numpy as np
import pytest

import pyecx as ec
from pyecx.dependence import Power

ALPHA = ec.exceedance_probability(50, 3)
SEA = ec.presets.vanem2012()
FIRST = "import pyecx as ec; ec.long_term_response(ec.presets.vanem2012(), lambda h, t: h, 1e-5)"


def heave(hs, tz):
    return 2 * hs / (1 + 0.007 * (1.2796 * tz - 30) ** 2)


def tension(wind, hs, tz, current, surge):
    return hs + 0.01 * wind**2 + 2 * current + surge + 0.1 * tz


PEAK = ec.Gumbel(heave, lambda hs, tz: 0.08 * heave(hs, tz), given=("hs", "tz"))


@cache
def site(n_dim):
    """Wind and waves, then a current and a surge."""
    variables = [
        ("wind", ec.Weibull(10, 2.2)),
        ("hs", ec.Weibull(Power(0.6, 0.02, 1.9), Power(2, 0.1, 1), given="wind")),
        ("tz", SEA.variables["tz"]),
        ("current", ec.Weibull(Power(0.2, 0.01, 1), 2, given="wind")),
        ("surge", ec.Normal(Power(0, 0.02, 1.2), 0.15, given="hs")),
    ]
    return ec.HierarchicalModel(dict(variables[:n_dim]))


def with_swell():
    period = ec.Mixture([SEA.variables["tz"], ec.Normal(13, 1.5)], [1.0, lambda hs: np.exp(-hs)])
    return ec.HierarchicalModel({**SEA.variables, "tz": period})


def directional():
    return ec.cartesian(ec.presets.mackay2021_directional())


@cache
def built(method, n_dim=2):
    if n_dim > 2:
        return method(site(n_dim), ALPHA, seed=1)
    return method(SEA, ALPHA)


CASES = {
    "IFORM with bounds": (10, lambda: ec.iform_contour(SEA, ALPHA).bounds),
    "IFORM with bounds, mixture": (6, lambda: ec.iform_contour(with_swell(), ALPHA).bounds),
    "IFORM with bounds, directional": (3, lambda: ec.iform_contour(directional(), ALPHA).bounds),
    "Total exceedance of DS": (6, lambda: ec.total_exceedance(built(ec.ds_contour), SEA)),
    "Largest response": (6, lambda: ec.max_response(built(ec.iform_contour), heave)),
    "Long-term response, mixture": (4, lambda: ec.long_term_response(with_swell(), heave, ALPHA)),
    "Long-term response, random": (4, lambda: ec.long_term_response(SEA, PEAK, ALPHA)),
    "Comparison of the methods": (5, lambda: ec.compare_methods(SEA, heave, ALPHA)),
    "Inflation factor": (4, lambda: ec.inflation_factor(SEA, PEAK, ALPHA)),
    "Total exceedance of 3-D DS": (
        4,
        lambda: ec.total_exceedance(built(ec.ds_contour, 3), site(3)),
    ),
    "5-D failure probability": (3, lambda: ec.failure_probability(site(5), tension, 24)),
    "A new process, to its first response": (
        1.3,
        lambda: subprocess.run([sys.executable, "-P", "-c", FIRST], check=True),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_everyday_call(race_release, case):
    race_release(case)
