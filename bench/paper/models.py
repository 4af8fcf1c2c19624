"""The paper's models and responses, numbered by its equations."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

import pyecx as ec

Array = NDArray[np.float64]

TP_OVER_TZ = 1.2796


def two_normals(a: float = 3.0) -> ec.Model:
    """Eq. 7."""

    def pdf(x1: Array, x2: Array) -> Array:
        bumps = [np.exp(-((x1 - at) ** 2 + (x2 - at) ** 2) / 2) for at in (a, -a)]
        return (bumps[0] + bumps[1]) / (4 * np.pi)

    return ec.DensityModel(pdf, {"x1": (-a - 8, a + 8), "x2": (-a - 8, a + 8)})


def weibull_normal() -> ec.Model:
    """Eq. 10 and 11."""
    mean, std = ec.dependence.Linear(0.0, 1.0), ec.dependence.Exponential(0.1, 1.0, -1.0)
    return ec.HierarchicalModel(
        {"x1": ec.Weibull(1.0, 3.0), "x2": ec.Normal(mean, std, given="x1")}
    )


def weibull_and(shape: float, *others: ec.Distribution) -> ec.HierarchicalModel:
    """A Weibull variable of unit scale (eq. 13), and any ``others``, all independent."""
    variables = (ec.Weibull(1.0, shape), *others)
    return ec.HierarchicalModel({f"x{i}": one for i, one in enumerate(variables, start=1)})


def sea_states(shape: float = 1.471, period: str = "tz") -> ec.HierarchicalModel:
    """Eq. 14 to 16, with any Weibull ``shape``, and with "tz" or "tp" as the ``period``."""
    shift = math.log(TP_OVER_TZ) if period == "tp" else 0.0
    mu = ec.dependence.Power(0.1 + shift, 1.489, 0.1901)
    sigma = ec.dependence.Exponential(0.04, 0.1748, -0.2243)
    return ec.HierarchicalModel(
        {"hs": ec.Weibull(2.776, shape, 0.8888), period: ec.LogNormal(mu, sigma, given="hs")}
    )


def wind_and_waves(n_dim: int) -> ec.Model:
    """A skewed model of wind speed, hs, tz and current, cut off after ``n_dim`` variables.

    It is not from the paper, whose examples have two variables. Its coefficients are round
    figures of the size found in the North Sea.
    """
    forms = ec.dependence
    variables = {
        "wind_speed": ec.Weibull(9.0, 2.1),
        "hs": ec.Weibull(forms.Power(0.6, 0.02, 1.8), forms.Linear(1.8, 0.15), given="wind_speed"),
        "tz": ec.LogNormal(
            forms.Power(1.0, 0.5, 0.45), forms.Exponential(0.04, 0.2, -0.3), given="hs"
        ),
        "current": ec.Weibull(forms.Linear(0.1, 0.02), 1.8, given="wind_speed"),
    }
    return ec.HierarchicalModel(dict(list(variables.items())[:n_dim]))


def normals(n_dim: int) -> ec.Model:
    """Independent standard normal variables, whose DS and IFORM contours are the same."""
    return ec.HierarchicalModel({f"u{i}": ec.Normal(0.0, 1.0) for i in range(1, n_dim + 1)})


def one_resonance(hs: Array, tp: Array) -> Array:
    """Eq. 18."""
    return 2 * hs / (1 + 0.007 * (tp - 30) ** 2)


def two_resonances(hs: Array, tp: Array) -> Array:
    """Eq. 20."""
    return 4 * hs / (1 + 0.1 * (tp - 25) ** 2) + 1.1 * hs / (1 + 0.05 * (tp - 12.5) ** 2)


def asymmetric(hs_x: Array, hs_y: Array) -> Array:
    """Eq. 24, with the structure's strong axis at 315 degrees."""
    cos, sin = np.cos(np.radians(315.0)), np.sin(np.radians(315.0))
    return np.sqrt(1.4 * (hs_x * cos + hs_y * sin) ** 2 + 5 * (hs_y * cos - hs_x * sin) ** 2)


def omnidirectional(hs_x: Array, hs_y: Array) -> Array:
    """Eq. 24 with a = b = 1."""
    return np.hypot(hs_x, hs_y)
