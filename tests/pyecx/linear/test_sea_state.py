"""A linear response within one sea state."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import special, stats

import pyecx as ec


def response(rao, **options):
    return ec.linear_response(rao, state_hours=3, **options)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.floats(4, 25), st.floats(1, 7))
def test_moments_of_any_rao_match_a_plain_quadrature(plain, seed, tp, gamma):
    generator = np.random.default_rng(seed)
    frequency = np.sort([0.1, 2.5, *generator.uniform(0.1, 2.5, generator.integers(60))])
    amplitude = generator.uniform(0, 3, len(frequency))
    m0, m2 = plain.moments(frequency, amplitude, plain.jonswap(5, tp, gamma), tp)
    found = response(ec.RAO(frequency, amplitude), gamma=gamma)
    assert found.std(hs=5, tp=tp) == pytest.approx(m0**0.5, rel=2e-6)
    period = 2 * np.pi * (m0 / m2) ** 0.5
    assert found.zero_crossing_period(hs=5, tp=tp) == pytest.approx(period, rel=2e-6)


def test_the_waves_themselves_have_their_height_and_periods():
    waves = response(ec.RAO([0, 1000], [1, 1]), spectrum="pierson-moskowitz")
    assert waves.std(hs=[2, 8], tp=[[6], [15]]) == pytest.approx(np.tile([0.5, 2], (2, 1)))
    tz_over_tp, te_over_tp = (1.25 * np.pi) ** -0.25, special.gamma(1.25) / 1.25**0.25
    for period in ({"tp": 10}, {"tz": 10 * tz_over_tp}, {"te": 10 * te_over_tp}):
        assert waves.zero_crossing_period(4, **period) == pytest.approx(10 * tz_over_tp, rel=1e-6)


@pytest.mark.parametrize(("hs", "tp"), [(1, 3), (6, 8), (12, 14), (3, 16), (2, 27), (9, 5)])
def test_torsethaugen(plain, ship, hs, tp):
    m0, _ = plain.moments(ship.frequency, ship.amplitude[:, 3], plain.torsethaugen(hs, tp), tp)
    found = response(ship, heading=90, spectrum="torsethaugen").std(hs, tp=tp)
    assert found == pytest.approx(m0**0.5, rel=2e-6)


def test_headings_between_the_table_and_on_the_other_side(ship):
    def std(heading, rao=ship):
        return response(rao, heading=heading).std(5, tz=8)

    assert std(100) / std(90) == pytest.approx(1 - 0.2 / 3)
    assert [std(h) for h in (260, -100, 460)] == pytest.approx([std(100)] * 3)
    # A table of both sides is not mirrored, and closes round the stern.
    lopsided = ec.RAO(ship.frequency, ship.amplitude[:, :4], [0, 90, 180, 270])
    assert [std(h, lopsided) / std(90) for h in (270, 315)] == pytest.approx([1, 0.6])


@pytest.mark.parametrize("power", [0.5, 2, 10, 4000])
def test_spreading(ship, power):
    off = np.linspace(-90, 90, 180_001)
    gain = np.interp(np.abs((150 + off + 180) % 360 - 180), ship.heading, ship.amplitude[9])
    mean = np.average((gain / ship.amplitude[9, 3]) ** 2, weights=np.cos(np.radians(off)) ** power)
    found = response(ship, heading=150, spreading=power).std(5, tz=8)
    assert found / response(ship, heading=90).std(5, tz=8) == pytest.approx(mean**0.5, rel=1e-5)


def test_all_headings_counts_each_direction_once(ship):
    shares = response(ship, heading="all").headings
    assert list(shares.values()) == pytest.approx([1 / 12, *[1 / 6] * 5, 1 / 12])
    whole = ec.RAO([1, 2], np.ones((2, 4)), [0, 120, 240, 360])
    assert list(response(whole, heading="all").headings.values()) == pytest.approx(
        [1 / 6, 1 / 3, 1 / 3, 1 / 6]
    )


@pytest.mark.parametrize("heading", [{90: 1.0}, {90: 0.2, 180: 0.5, 30: 0.3}])
def test_the_largest_response_has_its_exact_distribution(ship, heading):
    within = response(ship, heading=heading)._short_term(("tz", "hs"))
    assert within.columns == [1, 0]
    u = np.array([-4, -1, 0, 1.5, 9])
    states = np.tile([6.0, 8.0], (5, 1))
    x = within.quantile(states, u)

    def above(x):
        total = 0
        for angle, share in heading.items():
            one = response(ship, heading=angle)
            cycles = 3 * 3600 / one.zero_crossing_period(6, tz=8)
            total -= share * np.expm1(-cycles * np.exp(-0.5 * (x / one.std(6, tz=8)) ** 2))
        return total

    assert above(x) == pytest.approx(special.ndtr(-u), rel=1e-9, abs=0)
    assert [within.normal_value(states[:1])(level)[0] for level in x] == pytest.approx(u, abs=1e-9)
    drawn = within.draw(np.tile([6.0, 8.0], (20_000, 1)), np.random.default_rng(0))
    assert stats.kstest(above(drawn), "uniform").pvalue > 0.01
    assert within.quantile(np.array([[-1.0, 8.0], [0.0, 0.0]]), 2.0).tolist() == [0, 0]


def test_a_response_pickles(ship):
    original = response(ship, heading="all", spreading=2)
    assert original.std(4, te=9) == pickle.loads(pickle.dumps(original)).std(4, te=9)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda ship: ec.RAO([1, 1, 2], [1, 2, 3]), "frequency must not repeat"),
        (lambda ship: ec.RAO([1, 2], [1, np.nan]), "amplitude must be finite"),
        (lambda ship: ec.RAO([1, 2], np.ma.array([1, 2], mask=[0, 1])), "must be finite"),
        (lambda ship: ec.RAO([1, 2], [1, -2]), "must not be negative"),
        (lambda ship: ec.RAO([1, 2], np.ones((2, 3))), "give heading="),
        (lambda ship: ec.RAO([1, 2], np.ones((3, 2)), [0, 90, 180]), r"shape \(2, 3\)"),
        (lambda ship: response(ship), "give heading="),
        (lambda ship: response(ship, heading={0: 60, 90: 40}), "at most 1"),
        (lambda ship: response(ship, heading={0: 0.6, 90: 0.6}), "add up to 1"),
        (lambda ship: response(ship, heading=[0, 90]), "a mapping"),
        (lambda ship: response(ship, heading=0, spectrum="ochi"), "one of jonswap"),
        (lambda ship: response(ec.RAO([1, 2], [1, 1]), heading=90), "has none"),
        (lambda ship: response(ec.RAO([1, 2], [1, 1], 180), heading=90), "only the heading 180"),
        (lambda ship: response(ec.RAO([1, 2], np.eye(2), [135, 180]), heading="all"), "all round"),
        (
            lambda ship: response(ec.RAO([1, 2], np.eye(2), [135, 180]), heading=180, spreading=2),
            "90 degrees on each side",
        ),
        (lambda ship: response(ship, heading=0).std(2, tp=-1), "tp must be above 0"),
        (lambda ship: response(ship, heading=0).std(np.ma.masked_less([2, 4], 3), tz=8), "finite"),
    ],
)
def test_bad_arguments(ship, make, cause):
    with pytest.raises(ValueError, match=cause):
        make(ship)


def test_an_rao_is_sorted_and_takes_the_modulus():
    rao = ec.RAO([2, 1], [[3 + 4j, 1], [0, 2j]], [180, 0])
    assert (rao.frequency.tolist(), rao.heading.tolist()) == ([1, 2], [0, 180])
    assert rao.amplitude.tolist() == [[2, 0], [1, 5]]
