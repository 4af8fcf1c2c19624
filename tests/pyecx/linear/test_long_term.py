"""Linear responses over all sea states, and on contours."""

import numpy as np
import pytest
from scipy import stats

import pyecx as ec
from pyecx.response._kinds import general_integral
from pyecx.response.protocol import Options

SEA = ec.presets.vanem2012()
ALPHA = ec.exceedance_probability(25, 3)


def response(rao, **options):
    return ec.linear_response(rao, state_hours=3, **options)


@pytest.fixture(scope="module")
def beam(plain, ship):
    return plain.long_term(ship.frequency, ship.amplitude[:, 3])


def test_levels_and_probabilities_match_an_independent_quadrature(plain, ship, beam):
    alphas, roll = [0.5, 1e-2, ALPHA, 1e-9], response(ship, heading=90)
    for alpha, found in zip(alphas, ec.long_term_response(SEA, roll, alphas), strict=True):
        exact = plain.level(beam, alpha)
        assert abs(found.value - exact) <= found.error <= 1e-6 * exact
        chance = ec.failure_probability(SEA, roll, exact)
        assert abs(chance.value - alpha) <= chance.error <= 1e-5 * alpha
    assert [p.value for p in ec.failure_probability(SEA, roll, [-1, 1e6])] == [1, 0]


def test_a_distribution_of_headings_mixes_probabilities(plain, ship, beam):
    exact = plain.level(lambda x: 0.1 * beam(x) + 0.9 * beam(x / 0.8), ALPHA)
    found = ec.long_term_response(SEA, response(ship, heading={90: 0.1, 240: 0.9}), ALPHA)
    assert found.value == pytest.approx(exact, rel=1e-6)


def test_a_sharp_resonance(plain):
    frequency = np.union1d(np.linspace(0.05, 3, 30), np.linspace(0.45, 0.55, 81))
    amplitude = np.exp(-(frequency**2)) / np.hypot(1 - (frequency / 0.5) ** 2, 0.02 * frequency)
    exact = plain.level(plain.long_term(frequency, amplitude), ALPHA)
    found = ec.long_term_response(SEA, response(ec.RAO(frequency, amplitude)), ALPHA)
    assert abs(found.value - exact) <= found.error <= 1e-5 * exact


@pytest.mark.parametrize(
    ("name", "heading", "expected"),
    [
        ("B22_roll.rao", 90, (7.5408, 9.9648, 40.772)),
        ("B22_my_10.rao", 180, (5.1344e8, 11.529, 3.8283e9)),
        ("C03_roll.rao", 60, (0.90098, 10.093, 8.3831)),
        ("T22_my_10.rao", 180, (2.2950e8, 10.862, 1.3629e9)),
    ],
)
def test_real_ships(shared_data, name, heading, expected):
    ship = response(ec.read_rao(shared_data(f"raos/{name}")), heading=heading)
    long_term = ec.long_term_response(SEA, ship, ALPHA).value
    found = ship.std(hs=8, tz=9), ship.zero_crossing_period(hs=8, tz=9), long_term
    assert found == pytest.approx(expected, rel=1e-4)


def models():
    hs, tz, power = SEA.variables["hs"], SEA.variables["tz"], ec.dependence.Power
    swell = ec.Mixture([tz, ec.Normal(13, 1.5)], [1.0, lambda hs: np.exp(-hs)])
    windy = ec.Weibull(power(0.6, 0.02, 1.9), power(2, 0.1, 1), given="wind")
    return {
        "mixture": {"hs": hs, "tp": swell},
        "period first": {
            "te": stats.gamma(20, scale=0.4),
            "hs": ec.Weibull(power(0, 0.3, 1), 2, given="te"),
        },
        "heights below zero": {"hs": ec.Normal(2, 2), "tz": ec.Uniform(5, 11)},
        "three variables": {"wind": ec.Weibull(10, 2.2), "hs": windy, "tz": tz},
    }


@pytest.mark.parametrize("name", models())
def test_other_models_agree_with_the_adaptive_integral(ship, name):
    model = ec.HierarchicalModel(models()[name])
    roll = response(ship, heading=90, spectrum="torsethaugen" if name == "mixture" else "jonswap")
    (other,) = general_integral(model, roll, Options(1e-2 if model.n_dim > 2 else None)).quantiles(
        [ALPHA]
    )
    (found,) = roll._long_term([roll], model, Options())._quadrature.solve(
        [roll._new_transfer], [ALPHA], inverse=True
    )[0]
    assert abs(found.result.value - other.value) <= found.result.error + other.error
    assert found.result.error <= found.result.tolerance


def test_a_list_gives_what_each_gives_alone_on_any_threads(ship, monkeypatch):
    responses = [response(ship, heading=h, gamma=1 + h / 90) for h in range(0, 181, 20)]
    monkeypatch.setenv("ECORE_THREADS", "3")
    together = ec.long_term_response(SEA, responses, ALPHA)
    monkeypatch.setenv("ECORE_THREADS", "1")
    assert together == [ec.long_term_response(SEA, one, ALPHA) for one in responses]


def test_no_response_and_any_unit(ship):
    def level(scale):
        rao = ec.RAO(ship.frequency, scale * ship.amplitude[:, 3])
        return ec.long_term_response(SEA, response(rao), ALPHA).value

    assert level(0) == 0
    assert [level(1e-19) * 1e19, level(1e12) / 1e12] == pytest.approx([level(1)] * 2, rel=1e-9)


def test_contours(plain, ship, beam):
    roll, contour = response(ship, heading=90), ec.iform_contour(SEA, ALPHA)
    hs, tz = ec.iform_contour(SEA, ALPHA, n_points=20_000).points.T
    cycles = 3 * 3600 / roll.zero_crossing_period(hs, tz=tz)

    def largest(fractile):
        return (roll.std(hs, tz=tz) * np.sqrt(2 * np.log(cycles / -np.log(fractile)))).max()

    assert ec.max_response(contour, roll, fractile=0.9).value == pytest.approx(largest(0.9))
    row = ec.compare_methods(SEA, roll, ALPHA, methods=["iform"])["iform"]
    assert row.failure_ratio == pytest.approx(beam(largest(0.5)) / ALPHA, rel=1e-5)
    factor = ec.inflation_factor(SEA, roll, ALPHA).response_factor
    assert factor == pytest.approx(plain.level(beam, ALPHA) / largest(0.5))


@pytest.mark.parametrize("frequency", [[0.05, 0.5], [0.4, 3.0]])
def test_an_rao_that_ends_too_soon_warns_at_the_users_line(frequency):
    short = response(ec.RAO(frequency, [1, 1]))
    for call in (
        lambda: ec.long_term_response(SEA, short, ALPHA),
        lambda: ec.failure_probability(SEA, short, 10),
        lambda: ec.max_response(ec.iform_contour(SEA, ALPHA), short),
    ):
        with pytest.warns(ec.AccuracyWarning, match="has not died away") as caught:
            call()
        assert [warning.filename for warning in caught] == [__file__]


def test_an_rao_that_has_died_away_does_not_warn():
    narrow = ec.RAO([0.4, 0.5, 0.6], [[0, 1e-18], [1, 1e-18], [0, 1e-18]], [90, 180])
    strong, noise = ec.long_term_response(
        SEA, [response(narrow, heading=h) for h in (90, 180)], ALPHA
    )
    assert 0 < noise.value < 1e-16 * strong.value


def test_models_that_will_not_do(ship):
    roll = response(ship, heading=90)
    with pytest.raises(ValueError, match="needs the variables hs and one of tz, tp and te"):
        ec.long_term_response(ec.presets.mackay2021_directional(), roll, ALPHA)
    tz = ec.LogNormal(2, lambda hs: 0.3 - 0.04 * hs, given="hs")
    with pytest.raises(ValueError, match="sigma"):
        ec.long_term_response(ec.HierarchicalModel({**SEA.variables, "tz": tz}), roll, ALPHA)
