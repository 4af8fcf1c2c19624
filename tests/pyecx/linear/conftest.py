"""The formulas of linear responses in plain NumPy, by Gauss's rule on fine panels."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, special

import pyecx as ec


def gauss(edges, order=8):
    points, weights = np.polynomial.legendre.leggauss(order)
    widths = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + widths * (points + 1)).ravel(), (widths * weights).ravel()


def peak(x):
    return np.exp(-((x - 1) ** 2) / (2 * np.where(x < 1, 0.07, 0.09) ** 2))


def shape(x, gamma):
    return x**-5.0 * np.exp(-1.25 * x**-4.0) * gamma ** peak(x)


def shape_moment(order, gamma):
    x, dx = gauss(np.union1d(np.linspace(0.2, 2, 91), np.geomspace(2, 1e5, 60)))
    return (shape(x, gamma) * x**order * dx).sum()


def jonswap(hs, tp, gamma=3.3):
    wp, area = 2 * np.pi / tp, shape_moment(0, gamma)
    return lambda w: hs**2 / 16 * shape(w / wp, gamma) / (wp * area)


def torsethaugen(hs, tp):
    """DNV-RP-C205's simplified form."""
    developed = 6.6 * hs ** (1 / 3)
    if tp <= developed:
        r = 0.7 + 0.3 * np.exp(-((2 * min((developed - tp) / (developed - 2 * hs**0.5), 1)) ** 2))
        gamma = 35 * (2 * np.pi / 9.81 * r * hs / tp**2) ** 0.857
        second = developed + 2
    else:
        e = min((tp - developed) / (25 - developed), 1)
        r = 0.6 + 0.4 * np.exp(-((e / 0.3) ** 2))
        gamma = 35 * (2 * np.pi / 9.81 * hs / developed**2) ** 0.857 * (1 + 6 * e)
        second = 6.6 * ((1 - r * r) ** 0.5 * hs) ** (1 / 3)

    def system(w, square, period, gamma):
        x, scale = w * period / (2 * np.pi), (1 + 1.1 * np.log(gamma) ** 1.19) / gamma
        hertz = square * period / 16 * 3.26 * scale * x**-4 * np.exp(-(x**-4)) * gamma ** peak(x)
        return hertz / (2 * np.pi)

    return lambda w: (
        system(w, (r * hs) ** 2, tp, max(gamma, 1)) + system(w, (1 - r * r) * hs**2, second, 1)
    )


def moments(frequency, amplitude, spectrum, tp):
    wp = np.clip(2 * np.pi / tp, frequency[0], frequency[-1])
    w, dw = gauss(np.union1d(frequency, [wp, *np.linspace(*frequency[[0, -1]], 60)]), 7)
    density = np.interp(w, frequency, amplitude) ** 2 * spectrum(w) * dw
    return density.sum(), (density * w * w).sum()


def long_term(frequency, amplitude, seconds=3 * 3600):
    """P(largest > level) for vanem2012, integrated over hs and log tz with its density."""
    log_tz, d_log_tz = gauss(np.linspace(np.log(1.5), np.log(24), 101), 6)
    root, d_root = gauss(np.linspace(0, 32**0.25, 41), 6)  # smooths the density's lower end
    hs, z = 0.8888 + root[:, None] ** 4, root[:, None] ** 4 / 2.776
    mu, sigma = 0.1 + 1.489 * hs**0.1901, 0.04 + 0.1748 * np.exp(-0.2243 * hs)
    weight = 1.471 / 2.776 * z**0.471 * np.exp(-(z**1.471)) * (4 * root**3 * d_root)[:, None]
    weight = weight * np.exp(-0.5 * ((log_tz - mu) / sigma) ** 2) / sigma * d_log_tz
    weight /= np.sqrt(2 * np.pi)
    periods = np.exp(log_tz) * np.sqrt(shape_moment(2, 3.3) / shape_moment(0, 3.3))
    m0, m2 = np.transpose([moments(frequency, amplitude, jonswap(1, tp), tp) for tp in periods])
    m0 = np.maximum(m0, 1e-100)
    cycles = seconds / (2 * np.pi) * np.sqrt(m2 / m0)
    return lambda x: -(weight * special.expm1(-cycles * np.exp(-x * x / (2 * hs**2 * m0)))).sum()


def level(probability, alpha):
    return optimize.brentq(lambda x: np.log(probability(x) / alpha + 1e-300), 1e-3, 500, rtol=1e-12)


@pytest.fixture(scope="session")
def plain():
    return SimpleNamespace(**globals())


@pytest.fixture(scope="session")
def ship():
    """A resonance at 10 s whose size depends on the heading, for one side of a hull."""
    frequency, heading = np.linspace(0.05, 3, 60), np.arange(0, 181, 30)
    ratio = frequency / 0.63
    gain = np.exp(-(frequency**2)) / np.hypot(1 - ratio**2, 0.2 * ratio)
    return ec.RAO(frequency, np.outer(gain, [0.2, 0.5, 0.9, 1.0, 0.8, 0.4, 0.1]), heading, "deg/m")
