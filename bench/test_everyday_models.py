"""Models off the closed forms, against the release. Each is built afresh, so set-up counts."""

import numpy as np
import pytest
from scipy import stats

import pyecx as ec

ALPHA = ec.exceedance_probability(50, 3)
SEA = ec.presets.vanem2012()


def with_swell(swell=None):
    parts = [SEA.variables["tz"], swell or ec.Normal(13, 1.5)]
    return ec.HierarchicalModel(
        {**SEA.variables, "tz": ec.Mixture(parts, [1.0, lambda hs: np.exp(-hs)])}
    )


def directional():
    return ec.cartesian(ec.presets.mackay2021_directional())


def gamma_heights():
    return ec.HierarchicalModel({**SEA.variables, "hs": stats.gamma(2.5, scale=1.2)})


def gaussian_copula():
    heights, periods = stats.weibull_min(1.5, scale=2.5), stats.lognorm(0.25, scale=7)

    def pdf(hs, tz):
        first, second = stats.norm.isf(heights.sf(hs)), np.log(tz / 7) / 0.25
        ratio = stats.norm.pdf(second, 0.7 * first, 0.51**0.5) / stats.norm.pdf(second)
        return np.nan_to_num(heights.pdf(hs) * periods.pdf(tz) * ratio, posinf=0)

    return ec.DensityModel(pdf, dict.fromkeys(["hs", "tz"], (0, np.inf)))


def resonance(hs, tz):
    return 2 * hs / (1 + 0.007 * (1.2796 * tz - 30) ** 2)


def full(model):
    return ec.ds_contour(model, 1e-5, n_samples=10**7, estimator="full", seed=1)


CASES = {
    "Mixture, full 1e7": (60, lambda: full(with_swell())),
    "Mixture, IFORM with bounds": (6, lambda: ec.iform_contour(with_swell(), ALPHA).bounds),
    "Mixture, HD": (20, lambda: ec.hd_contour(with_swell(), ALPHA)),
    "Mixture, response": (4, lambda: ec.long_term_response(with_swell(), resonance, ALPHA)),
    "Mixture with a SciPy family, HD": (
        8,
        lambda: ec.hd_contour(with_swell(stats.genextreme(0.1, 12, 1.2)), ALPHA),
    ),
    "Directional, full 1e7": (4, lambda: full(directional())),
    "Directional, IFORM with bounds": (3, lambda: ec.iform_contour(directional(), ALPHA).bounds),
    "Gamma, full 1e7": (2.5, lambda: full(gamma_heights())),
    "Density, HD": (3, lambda: ec.hd_contour(gaussian_copula(), ALPHA)),
    "Sea model, HD": (1.5, lambda: ec.hd_contour(SEA, ALPHA)),
}


@pytest.mark.parametrize("case", CASES)
def test_against_the_release(race_release, case):
    race_release(case)
