"""The directional model of Appendix A, against values from separate SciPy quadrature."""

import numpy as np
import pytest
from scipy import stats

import pyecx as ec

ALPHA = ec.exceedance_probability(1, 3)
POLAR = ec.presets.mackay2021_directional()
MODEL = ec.cartesian(POLAR)


def response(x, y):
    """Eq. 24."""
    cos, sin = np.cos(np.radians(315)), np.sin(np.radians(315))
    return np.sqrt(1.4 * (x * cos + y * sin) ** 2 + 5 * (y * cos - x * sin) ** 2)


def even_ds():
    angles = np.radians(np.arange(360))
    return ec.ds_contour(MODEL, ALPHA, directions=np.c_[np.cos(angles), np.sin(angles)])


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


@pytest.mark.parametrize(
    ("build", "row"),
    [
        (lambda: ec.iform_contour(MODEL, ALPHA), "10.35 5.84 91 1.76 1.156"),
        (
            lambda: ec.iform_contour(MODEL, ALPHA, order=["hs_y", "hs_x"]),
            "10.18 8.59 313 2.35 1.132",
        ),
        (even_ds, "10.180 8.58 312 2.35 1.143"),
        (lambda: ec.isorm_contour(MODEL, ALPHA), "12.38 6.99 91 0.047 0.111"),
        (lambda: ec.hd_contour(MODEL, ALPHA), "11.494 9.67 311 0.229 0.0737"),
    ],
    ids=["iform", "iform, x given y", "ds", "isorm", "hd"],
)
def test_tables_3_and_4(build, row):
    contour = build()
    peak, largest = ec.max_response(contour, response), ec.max_response(contour, np.hypot).value
    x, y = peak.point
    found = [
        peak.value,
        np.hypot(x, y),
        np.degrees(np.arctan2(y, x)) % 360,
        ec.failure_probability(MODEL, response, peak.value).value / ALPHA,
        ec.failure_probability(MODEL, np.hypot, largest).value / ALPHA,
    ]
    # The reference's steps of 0.25 degrees place hs on the narrow ridge at 91 degrees less well.
    slack = [1, 2 if round(found[2]) == 91 else 1, 1, 1, 1]
    for value, text, digits in zip(found, row.split(), slack, strict=True):
        last_digit = 10.0 ** -len(text.partition(".")[2])
        assert value == pytest.approx(float(text), abs=digits * last_digit)


def test_the_long_term_response():
    assert ec.long_term_response(MODEL, response, ALPHA).value == pytest.approx(10.67535, abs=1e-5)


def test_the_hd_region_has_a_hole():
    contour = ec.hd_contour(MODEL, ALPHA)
    assert contour.density_level == pytest.approx(2.44848e-5, rel=1e-3)
    _, hole = sorted(contour.parts, key=lambda ring: -np.ptp(ring))
    np.testing.assert_allclose(np.hypot(*hole.T), 0.5, atol=0.01)


def test_the_total_exceedance_of_the_ds_contour():
    assert ec.total_exceedance(even_ds(), MODEL).value / ALPHA == pytest.approx(8.905, rel=1e-3)
