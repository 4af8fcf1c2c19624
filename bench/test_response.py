"""The 50-year response of eq. 20, against what one would write with SciPy."""

import math
import os
import subprocess
import sys

import pytest
from scipy import integrate, optimize

import pyecx as ec

ALPHA = ec.exceedance_probability(return_period=50, state_hours=3)
EXACT = 17.7111534
BASELINE = "dblquad in brentq"

FIRST_CALL = """
import pyecx as ec

def response(hs, tz):
    tp = 1.2796 * tz
    return 4 * hs / (1 + 0.1 * (tp - 25) ** 2) + 1.1 * hs / (1 + 0.05 * (tp - 12.5) ** 2)

print(ec.long_term_response(ec.presets.vanem2012(), response, {alpha!r}).value)
"""


def response(hs, tz):
    tp = 1.2796 * tz
    return 4 * hs / (1 + 0.1 * (tp - 25) ** 2) + 1.1 * hs / (1 + 0.05 * (tp - 12.5) ** 2)


def density(hs, tz):
    """Eq. 14 to 16 in scalar arithmetic, which is far quicker under dblquad than scipy.stats."""
    z = (hs - 0.8888) / 2.776
    mu, sigma = 0.1 + 1.489 * hs**0.1901, 0.04 + 0.1748 * math.exp(-0.2243 * hs)
    exponent = -(z**1.471) - 0.5 * ((math.log(tz) - mu) / sigma) ** 2
    return 1.471 / 2.776 * z**0.471 * math.exp(exponent) / (tz * sigma * math.sqrt(math.tau))


def with_scipy():
    """The response is linear in hs, so the failure boundary is hs = level / response(1, tz)."""

    def excess(level):
        def boundary(tz):
            return min(level / response(1.0, tz), 40.0)

        probability, _ = integrate.dblquad(density, 2, 30, boundary, 40, epsrel=1e-6)
        return math.log(probability / ALPHA)

    return optimize.brentq(excess, 10, 30, rtol=1e-6)


def accuracy(value):
    assert float(value) == pytest.approx(EXACT, rel=1e-6)
    return f"off by {abs(float(value) / EXACT - 1):.0e}"


def test_long_term_response(race):
    accuracy(with_scipy())
    model = ec.presets.vanem2012()
    ec.long_term_response(model, response, ALPHA)  # or loading Numba would leave few rounds
    race(
        "Long-term response of eq. 20, as a black box",
        lambda: ec.long_term_response(model, response, ALPHA),
        baseline=with_scipy,
        against=BASELINE,
        faster=20,
        aim=50,
        accuracy=accuracy,
    )


@pytest.mark.parametrize("cached", [False, True], ids=["compiling", "cached"])
def test_first_call(race, tmp_path, cached):
    def process():
        done = subprocess.run(
            [sys.executable, "-c", FIRST_CALL.format(alpha=ALPHA)],
            env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)},
            capture_output=True,
            check=True,
        )
        return done.stdout

    # The race's own call must be the first to meet an empty cache.
    if cached:
        process()
    race(
        f"The same in a new process, {'kernel cached' if cached else 'compiling the kernel'}",
        process,
        baseline=with_scipy,
        against=BASELINE,
        accuracy=accuracy,
        warm_up=False,
    )
