"""Long-term linear responses, against a plain NumPy sum over a grid of sea states."""

import time

import numpy as np
import pytest
from scipy import optimize

import pyecx as ec

ALPHA = ec.exceedance_probability(25, 3)
FREQUENCY, HEADINGS = np.linspace(0.032, 1.95, 61), np.arange(0, 361, 5)
BASELINE = "NumPy on 301 x 301 in brentq"


def amplitudes(period):
    """Like a ship's pitch: a resonance, and less force from waves shorter than the hull."""
    w, along = FREQUENCY[:, None], np.abs(np.cos(np.radians(HEADINGS)))
    ratio = w * period / (2 * np.pi)
    force = w * w * (0.1 + along) * np.exp(-(w**2) * (1 + 2 * along))
    return 10 * force / np.hypot(1 - ratio**2, 0.25 * ratio)


def with_numpy(amplitude):
    """The moments at each period, then the sum over hs and tz at each of brentq's steps."""
    x = np.linspace(0.2, 30, 6000)

    def shape(x):
        peak = np.exp(-((x - 1) ** 2) / (2 * np.where(x < 1, 0.07, 0.09) ** 2))
        return x**-5 * np.exp(-1.25 * x**-4) * 3.3**peak

    area = shape(x).sum() * (x[1] - x[0])
    second = (shape(x) * x * x).sum() * (x[1] - x[0]) + 0.5 / x[-1] ** 2
    hs, tz = np.linspace(0.9, 25, 301)[:, None], np.linspace(2, 22, 301)
    wp = 2 * np.pi / (tz * np.sqrt(second / area))
    w = np.linspace(FREQUENCY[0], FREQUENCY[-1], 1201)[:, None]
    density = np.interp(w, FREQUENCY, amplitude) ** 2 * shape(w / wp) / (16 * area * wp)
    m0, m2 = ((density * w**order).sum(axis=0) * (w[1] - w[0]) for order in (0, 2))
    cycles = 3 * 3600 / (2 * np.pi) * np.sqrt(m2 / m0)
    states = np.stack(np.broadcast_arrays(hs, tz), axis=-1).reshape(-1, 2)
    weight = ec.presets.vanem2012().pdf(states).reshape(301, 301) * (24.1 / 300) * (20 / 300)

    def excess(level):
        return -(weight * np.expm1(-cycles * np.exp(-(level**2) / (2 * hs**2 * m0)))).sum() - ALPHA

    return optimize.brentq(excess, 0.01, 200)


def with_pyecx(periods, headings):
    responses = []
    for period in periods:
        rao = ec.RAO(FREQUENCY, amplitudes(period), HEADINGS)
        responses += [ec.linear_response(rao, state_hours=3, heading=h) for h in headings]
    return ec.long_term_response(ec.presets.vanem2012(), responses, ALPHA)


def test_73_headings(race):
    def accuracy(found):
        worst = max(abs(found[i].value / with_numpy(amplitudes(9)[:, i]) - 1) for i in (0, 12, 18))
        assert worst < 1e-4
        return f"within {worst:.0e} of the baseline"

    race(
        "Linear responses at 73 headings, set-up included",
        lambda: with_pyecx([9], HEADINGS),
        baseline=lambda: with_numpy(amplitudes(9)[:, 12]),
        scale=73,
        against=f"{BASELINE}, 73 x one heading",
        faster=50,
        aim=200,
        accuracy=accuracy,
    )


def test_10000_responses(race):
    def many(count):
        return with_pyecx(np.linspace(7, 14, count // 25), HEADINGS[:25])

    many(25)
    start = time.perf_counter()
    many(1000)
    seconds = time.perf_counter() - start

    def accuracy(found):
        assert found[-1].value == pytest.approx(with_numpy(amplitudes(14)[:, 24]), rel=1e-4)
        return f"{len(found):,} results"

    race(
        "10,000 linear responses",
        lambda: many(10_000),
        baseline=10 * seconds,
        against="10 x 1,000 responses",
        within=1.3,
        memory=500,
        accuracy=accuracy,
    )
