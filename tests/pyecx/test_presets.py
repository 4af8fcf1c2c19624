"""The directional model of Appendix A, against values from separate SciPy quadrature."""

import numpy as np
import pytest
from scipy import stats

import pyecx as ec

ALPHA = ec.exceedance_probability(1, 3)
POLAR = ec.presets.mackay2021_directional()
MODEL = ec.cartesian(POLAR)


def test_the_density_is_eq_a1_and_eq_22():
    theta, hs = np.linspace(0, 2 * np.pi, 13), np.linspace(0.6, 6, 13)
    a, b, c, d = np.array(  # Table A2
        [
            [1.875, 0.345, -0.210, -0.160, -0.265, -0.090, 0.070, 0.030, 0.030],
            [0, -0.140, -0.820, -0.200, 0.095, 0.110, 0.070, 0.020, -0.015],
            [1.910, 0.240, -0.080, -0.010, -0.110, 0.0004, 0.060, 0.060, 0.004],
            [0, -0.130, -0.170, -0.030, 0.030, 0.003, 0.020, 0.020, -0.010],
        ]
    )
    cos, sin = (f(np.outer(theta, np.arange(9))) for f in (np.cos, np.sin))
    expected = 0.21 * stats.vonmises.pdf(theta, 0.74, 2.1) + 0.79 * stats.vonmises.pdf(
        theta, 13.11, 5.54
    )
    expected *= stats.weibull_min.pdf(hs, cos @ c + sin @ d, 0.5, cos @ a + sin @ b)
    np.testing.assert_allclose(POLAR.pdf(np.c_[theta, hs]), expected, rtol=1e-11)
    points = np.c_[hs * np.cos(theta), hs * np.sin(theta)]
    np.testing.assert_allclose(MODEL.pdf(points), expected / hs, rtol=1e-11)


def test_the_hd_region_has_a_hole():
    contour = ec.hd_contour(MODEL, ALPHA)
    assert contour.density_level == pytest.approx(2.44848e-5, rel=1e-3)
    _, hole = sorted(contour.parts, key=lambda ring: -np.ptp(ring))
    np.testing.assert_allclose(np.hypot(*hole.T), 0.5, atol=0.01)
