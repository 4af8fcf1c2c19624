"""The compiled families: their iteration, their far tails and their calling rules."""

import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special, stats

from ecore.distributions import ClosedForm, MixtureFamily, PythonFamily, Tabulated, VonMisesFamily
from ecore.maps._polar import to_plane, to_polar

NORMAL, WEIBULL = ClosedForm("normal"), ClosedForm("weibull")
OPERATIONS = ("from_normal", "to_normal", "logpdf")


def counted(calls):
    def operation(name):
        def call(x, *parameters):
            calls.append((name, len(x)))
            return NORMAL(name, x, parameters)

        return call

    return PythonFamily(map(operation, OPERATIONS), 2)


@given(st.floats(1e-9, 1), st.floats(-30, 30), st.floats(0.05, 5), st.booleans())
def test_a_mixture_inverts_far_beyond_underflow(weight, mean, std, tabulated):
    second, own = (
        (Tabulated(NORMAL, (mean, std), 1e-12, True), ()) if tabulated else (NORMAL, (mean, std))
    )
    mixture, parameters = MixtureFamily([NORMAL, second]), (1, weight, 0, 1, *own)
    u = np.array([-60, -38, -12, -8.6, -8.4, -3, -0.1, 0.2, 5, 8.4, 11, 38, 60])
    x = mixture("from_normal", u, parameters)
    logs = [special.log_ndtr(-np.sign(u) * z) for z in (x, (x - mean) / std)]
    tail = np.logaddexp(logs[0], np.log(weight) + logs[1]) - np.log1p(weight)
    np.testing.assert_allclose(tail, special.log_ndtr(-abs(u)), rtol=1e-11)


def test_a_mixture_s_quantile_takes_few_evaluations():
    calls, random = [], np.random.default_rng(0)
    mixture = MixtureFamily([ClosedForm("lognormal"), counted(calls)])
    mixture("from_normal", 2 * random.normal(size=2000), (1, random.random(2000), 2, 0.15, 13, 1.5))
    assert 1 < sum(n for name, n in calls if name == "to_normal") / 2000 < 3


def test_a_tabulated_component_is_not_asked_again():
    calls = []
    mixture = MixtureFamily([WEIBULL, Tabulated(counted(calls), (13, 1.5), 1e-12, True)])
    mixture("from_normal", 0.0, (1, 0.3, 4, 2, 0))
    calls.clear()
    mixture("from_normal", np.linspace(-7, 7, 999), (1, 0.3, 4, 2, 0))
    assert calls == []


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        (MixtureFamily([WEIBULL, NORMAL, counted([])]), (1, 0.3, 0.1, 4, 2, 0, 13, 1.5, 8, 0.2)),
        (VonMisesFamily(centred=False), (5.5, 13, 0)),
        (Tabulated(WEIBULL, (4, 2, 0), 1e-12, True), ()),
    ],
    ids=["mixture", "von Mises", "table"],
)
def test_a_value_does_not_depend_on_the_others_of_its_call(vector_path, family, parameters):
    u = np.random.default_rng(0).uniform(-10, 10, 600)
    for operation in OPERATIONS:
        together = family(operation, u, parameters)
        alone = [family(operation, value, parameters) for value in u[::15]]
        np.testing.assert_array_equal(together[::15], alone)


def test_a_mixture_pickles_and_passes_on_an_error():
    mixture = pickle.loads(pickle.dumps(MixtureFamily([NORMAL, NORMAL])))
    density = np.exp(mixture("logpdf", 1.0, (1, 3, 0, 1, 2, 2)))
    assert density == pytest.approx(0.25 * stats.norm.pdf(1) + 0.75 * stats.norm.pdf(1, 2, 2))
    broken = PythonFamily([lambda u: u, lambda x: 1 // 0, lambda x: x], 0)
    with pytest.raises(ZeroDivisionError):
        MixtureFamily([NORMAL, broken])("from_normal", 0.3, (1, 1, 5, 1))
    with pytest.raises(TypeError, match="6 parameters are needed, got 2"):
        mixture("logpdf", 1.0, (1, 3))


@pytest.mark.parametrize(("start", "turn"), [(0, 2 * np.pi), (-np.pi, 2 * np.pi), (-400, 360)])
def test_polar_coordinates(vector_path, start, turn):
    x, y = np.random.default_rng(0).normal(size=(2, 1001))
    radius, angle = to_polar(x, y, start, turn)
    wanted = (np.arctan2(y, x) * turn / (2 * np.pi) - start) % turn + start
    np.testing.assert_allclose(angle, wanted, atol=1e-15 * turn, rtol=0)
    np.testing.assert_allclose(radius, np.hypot(x, y), rtol=1e-15)
    np.testing.assert_allclose(to_plane(radius, angle, 2 * np.pi / turn), [x, y], atol=2e-14)
