"""How often the bootstrap's 95 % interval holds the true 50-year wave height.

Each record is 3-hourly, from `vanem2012`, with normal scores that are a first-order autoregression.
"""

import numpy as np
import pytest
from scipy.signal import lfilter

import pyecx as ec

SEA = ec.presets.vanem2012()
ALPHA = ec.exceedance_probability(50, 3)
TRUE = float(SEA.variables["hs"].isf(ALPHA))
# With 150 records a share scatters by two points, which is half of the way to either limit.
RECORDS, REFITS, CORRELATION = 400, 100, 0.95
#: Rows after which the series has forgotten its start.
SETTLING = 300


def record(years, seed):
    noise = np.random.default_rng([years, seed]).standard_normal((SETTLING + 2922 * years, 2))
    scores = lfilter([np.sqrt(1 - CORRELATION**2)], [1, -CORRELATION], noise, axis=0)
    return SEA.from_normal(scores[SETTLING:])


def intervals(years, seed):
    """The band's interval, and the plain percentiles of the same refits."""
    band = ec.bootstrap(
        record(years, seed),
        "dnv-hs-tz",
        ALPHA,
        n_refits=REFITS,
        state_hours=3,
        seed=seed,
        warn=False,
    )
    heights = [contour.bounds[0, 1] for contour in band.contours]
    return band.largest["hs"], np.quantile(heights, [0.025, 0.975])


@pytest.mark.parametrize("years", [3, 10])
def test_coverage(years, capsys):
    low, high = np.transpose([intervals(years, seed) for seed in range(RECORDS)], (2, 1, 0))
    held, short = ((low <= TRUE) & (high >= TRUE)).mean(axis=1), (high < TRUE).mean(axis=1)
    with capsys.disabled():
        for i, name in enumerate(["the band", "percentiles"]):
            print(
                f"\n{years} years, {name}: holds it in {held[i]:.1%} of {RECORDS} records, lies "
                f"below it in {short[i]:.1%}, and is {(high - low)[i].mean():.1f} m wide"
            )
    assert 0.90 <= held[0] <= 0.99
