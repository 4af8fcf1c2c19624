import math

import numpy as np
import pytest

import pyecx as ec
from pyecx.dependence import Linear, Power


@pytest.fixture(scope="session")
def sea():
    return ec.presets.vanem2012()


@pytest.fixture(scope="session")
def eq18():
    return lambda hs, tz: 2 * hs / (1 + 0.007 * (1.2796 * tz - 30) ** 2)


@pytest.fixture(scope="session")
def eq20():
    def response(hs, tz):
        tp = 1.2796 * tz
        return 4 * hs / (1 + 0.1 * (tp - 25) ** 2) + 1.1 * hs / (1 + 0.05 * (tp - 12.5) ** 2)

    return response


@pytest.fixture(scope="session")
def linear():
    """For d variables: correlated normals, a linear response and its standard deviation."""

    def build(d, rho=0.6):
        variables = {"a": ec.Normal(0, 1)}
        for parent, name in zip("abcd", "bcde"[: d - 1], strict=False):
            variables[name] = ec.Normal(Linear(0, rho), math.sqrt(1 - rho**2), given=parent)
        weights = np.arange(1.0, d + 1)
        covariance = rho ** np.abs(np.subtract.outer(weights, weights))
        return (
            ec.HierarchicalModel(variables),
            lambda *x: sum(w * column for w, column in zip(weights, x, strict=True)),
            math.sqrt(weights @ covariance @ weights),
        )

    return build


@pytest.fixture(scope="session")
def wind_sea():
    """A skewed model in which the period has two parents."""
    return ec.HierarchicalModel(
        {
            "wind_speed": ec.Weibull(9.5, 2.1),
            "hs": ec.Weibull(Power(0.6, 0.02, 1.8), Linear(1.6, 0.08), given="wind_speed"),
            "tz": ec.LogNormal(
                lambda wind, hs: 1.3 + 0.45 * np.sqrt(hs) - 0.015 * wind,
                lambda wind, hs: 0.06 + 0.15 * np.exp(-0.4 * hs),
                given=("wind_speed", "hs"),
            ),
        }
    )
