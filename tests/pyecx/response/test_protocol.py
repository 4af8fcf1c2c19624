"""Random responses of a user's own kind, lists of responses, and results in a notebook."""

import math

import numpy as np
import pytest
from scipy import special

import pyecx as ec
from ecore.exceedance import Result
from pyecx.response.protocol import RandomResponse

PLANE = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": ec.Normal(0, 1)})
BETA = -special.ndtri(1e-4)


class Noisy(RandomResponse):
    """gain * b, with standard normal scatter."""

    columns = (1,)

    def __init__(self, gain):
        self.gain, self.governing = gain, []

    def _short_term(self, names):
        return self

    def quantile(self, states, u):
        return self.gain * states[:, 0] + u

    def normal_value(self, states):
        return lambda level: level - self.gain * states[:, 0]

    def check_governing(self, state):
        self.governing.append(state.item())


def test_short_term_distribution_alone_serves_every_function():
    response, contour, exact = Noisy(2.0), ec.iform_contour(PLANE, 1e-4), BETA * math.sqrt(5)
    assert ec.long_term_response(PLANE, response, 1e-4).value == pytest.approx(exact, rel=1e-6)
    found = ec.failure_probability(PLANE, response, exact)
    assert found.value == pytest.approx(1e-4, rel=1e-6, abs=0)
    largest = ec.max_response(contour, response, fractile=0.9)
    assert largest.value == pytest.approx(2 * BETA + special.ndtri(0.9))
    assert response.governing == pytest.approx([BETA])
    table = ec.compare_methods(PLANE, response, 1e-4, methods="iform")
    assert table["iform"].response == pytest.approx(2 * BETA)
    inflation = ec.inflation_factor(PLANE, response, 1e-4)
    assert inflation.value == pytest.approx(1e-4 / special.ndtr(-exact / 2), rel=1e-4)


def test_a_list_keeps_its_order_and_hands_each_kind_over_together():
    batches = []

    class Closed(Noisy):
        @classmethod
        def _long_term(cls, responses, model, options):
            batches.append([response.gain for response in responses])
            return ClosedForm([math.hypot(response.gain, 1) for response in responses])

    class ClosedForm(list):
        def quantiles(self, alphas):
            return [[Result(-std * special.ndtri(a), 0, 0) for a in alphas] for std in self]

    responses = [Closed(1.0), lambda a, b: 3 * a, Noisy(2.0), Closed(4.0)]
    found = ec.long_term_response(PLANE, responses, [1e-4, 1e-2])
    assert batches == [[1.0, 4.0]]
    exact = np.outer(np.sqrt([2, 9, 5, 17]), -special.ndtri([1e-4, 1e-2]))
    np.testing.assert_allclose([[e.value for e in row] for row in found], exact, rtol=1e-6)
    (alone,) = ec.failure_probability(PLANE, [responses[1]], 3.0)
    assert alone.value == pytest.approx(special.ndtr(-1))
    assert ec.long_term_response(PLANE, [], 1e-4) == []


def test_results_show_as_tables_with_names_as_text():
    model = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": ec.Normal(0, 1)})
    table = ec.compare_methods(model, Noisy(2.0), 1e-4, methods="iform")._repr_html_()
    assert f">{2 * BETA:.4g}<" in table
    assert f">{BETA * math.sqrt(5):.4g}<" in table
    assert f">{math.sqrt(5) / 2:.4g}<" in ec.inflation_factor(model, Noisy(2.0), 1e-4)._repr_html_()
    largest = ec.max_response(ec.iform_contour(model, 1e-4), lambda a, b: a)
    named = type(largest)(largest.value, largest.point, ("<b>", "tz"))._repr_html_()
    assert "&lt;b&gt;" in named
    assert f">{BETA:.4g}<" in named
