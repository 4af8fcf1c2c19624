"""Converts virocon's models. They are read by their attributes: virocon is never imported."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np

from ecore.types import Array
from pyecx import _checks, dependence
from pyecx._catalogue import FAMILIES
from pyecx.distributions.base import Distribution, Parameter
from pyecx.distributions.convert import as_distribution
from pyecx.distributions.scipy_conditional import ConditionalSciPy
from pyecx.errors import DataWarning
from pyecx.fitting.curve import FittedFunction
from pyecx.models.base import Model
from pyecx.models.hierarchical import HierarchicalModel
from pyecx.models.transformed import TransformedModel

#: For each of virocon's families, pyecx's name for it and for each of its parameters.
_FAMILIES = {
    "ExponentiatedWeibullDistribution": (
        "ExponentiatedWeibull",
        {"alpha": "scale", "beta": "shape", "delta": "power"},
    ),
    "GeneralizedGammaDistribution": (
        "GeneralizedGamma",
        {"lambda_": "scale", "m": "shape", "c": "power"},
    ),
    "LogNormalDistribution": ("LogNormal", {"mu": "mu", "sigma": "sigma"}),
    "LogNormalNormFitDistribution": ("LogNormalMeanStd", {"mu_norm": "mean", "sigma_norm": "std"}),
    "NormalDistribution": ("Normal", {"mu": "mean", "sigma": "std"}),
    "VonMisesDistribution": ("VonMises", {"mu": "mean", "kappa": "kappa"}),
    "WeibullDistribution": ("Weibull", {"alpha": "scale", "beta": "shape", "gamma": "loc"}),
}
#: The forms that a dependence function may turn out to be, with their numbers of coefficients.
_FORMS: dict[Callable[..., dependence.Form], int] = {
    dependence.Linear: 2,
    dependence.Power: 3,
    dependence.Exponential: 3,
    dependence.Hyperbolic: 3,
    dependence.LimitedGrowth: 2,
    dependence.LogSqrt: 2,
    dependence.Logistic: 4,
}
_MEANINGS = {
    "significant wave height": "hs",
    "zero-up-crossing period": "tz",
    "peak period": "tp",
    "energy period": "te",
    "wind speed": "wind_speed",
}
# Functions are compared out to this standard normal value: a probability of 1e-19.
_REACH = 9.0


def from_virocon(model: Any, names: Sequence[str] | Mapping[str, Any] | None = None) -> Model:
    """The pyecx model that equals one of virocon's.

    A dependence function that equals a form from `pyecx.dependence` becomes that form, so that it
    runs in the kernels and can be saved. Any other is kept as a function.

    Parameters
    ----------
    model : virocon.GlobalHierarchicalModel or virocon.TransformedModel
        Refitting it afterwards does not change the result.
    names : sequence of str or dict, optional
        The variables' names, or virocon's ``semantics``. The default is x1, x2, ...

    Returns
    -------
    Model

    Examples
    --------
    >>> import pyecx as ec
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):  # virocon 2.4 warns as it is compiled
    ...     import virocon
    >>> height = {"distribution": virocon.WeibullDistribution(alpha=2.8, beta=1.5, gamma=0.9)}
    >>> ec.from_virocon(virocon.GlobalHierarchicalModel([height]), ["hs"]).variables["hs"]
    Weibull(scale=2.8, shape=1.5, loc=0.9)
    """
    if all(hasattr(model, part) for part in ("model", "transform", "inverse", "jacobian")):
        base = from_virocon(model.model, names)
        return TransformedModel(base, model.transform, model.inverse, model.jacobian)
    if not (hasattr(model, "distributions") and hasattr(model, "conditional_on")):
        raise TypeError(
            "model must be a virocon GlobalHierarchicalModel or TransformedModel, "
            f"got {type(model).__name__}"
        )
    chosen = _variable_names(names, len(model.distributions))
    variables: dict[str, Distribution] = {}
    for name, source, parent in zip(chosen, model.distributions, model.conditional_on, strict=True):
        if parent is None:
            variables[name] = _distribution(name, source, dict(source.parameters), None)
            continue
        if not 0 <= parent < len(variables):
            raise ValueError(f"{name} must be conditional on an earlier variable, got {parent}")
        probes = _reach(HierarchicalModel(variables), parent)
        functions = {k: _parameter(f, probes) for k, f in source.conditional_parameters.items()}
        values = source.fixed_parameters | functions
        variables[name] = _distribution(name, source.distribution, values, chosen[parent])
    return HierarchicalModel(variables)


def _variable_names(names: Any, n_dim: int) -> tuple[str, ...]:
    if names is None:
        names = [f"x{i + 1}" for i in range(n_dim)]
    elif isinstance(names, Mapping):
        if "names" not in names:
            raise ValueError(f"names, if virocon's semantics, must have 'names', got {names!r}")
        names = [_MEANINGS.get(str(meaning).lower(), meaning) for meaning in names["names"]]
    found = _checks.variable_names(names)
    if len(found) != n_dim:
        raise ValueError(f"names must hold one name for each of {n_dim} variables, got {found}")
    return found


def _distribution(
    name: str, source: Any, values: dict[str, Any], given: str | None
) -> Distribution:
    kind = type(source)
    if hasattr(source, "scipy_dist"):
        if any(map(callable, values.values())):
            return ConditionalSciPy(source.scipy_dist, values, given=given)
        return as_distribution(source.scipy_dist(**values), name)
    # A subclass that changes only how it is fitted is still its parent's distribution.
    defining = next(c for c in kind.__mro__ if {"icdf", "parameters"} & vars(c).keys())
    if defining.__name__ not in _FAMILIES or not defining.__module__.startswith("virocon"):
        raise TypeError(
            f"the distribution of {name} must be one of virocon's own or a ScipyDistribution, "
            f"got {kind.__name__}"
        )
    family, renamed = _FAMILIES[defining.__name__]
    if "lambda_" in values:
        values["lambda_"] = _derived(np.reciprocal, values["lambda_"])
    if family == "Normal" and callable(values["sigma"]):
        warnings.warn(
            f"The standard deviation of {name} follows its dependence function here. virocon 2.4 "
            "ignores that function for the normal family, so its contours differ.",
            DataWarning,
            stacklevel=3,
        )
    return FAMILIES[family](**{new: values[old] for old, new in renamed.items()}, given=given)


def _derived(formula: Callable[..., Any], *parameters: Any) -> Any:
    """A parameter that is a formula of others, each a number or a function of the parent."""

    def derived(x: Any) -> Any:
        return formula(*(p(x) if callable(p) else np.float64(p) for p in parameters))

    return derived if any(map(callable, parameters)) else float(derived(None))


def _reach(model: Model, column: int) -> Array:
    """Values of one variable, both where it is probable and evenly over all that it can be."""
    u = np.random.default_rng(0).uniform(-_REACH, _REACH, (2048, model.n_dim))
    x = model.maps.from_normal(u)[:, column]
    x = x[np.isfinite(x)]
    if not len(x):
        model.explain(u)
    return np.concatenate([x, np.linspace(x.min(), x.max(), 2048)])


def _parameter(source: Any, probes: Array) -> Parameter:
    """A copy of a dependence function: as a form, if one equals it at all the probes."""
    if not hasattr(source, "dependent_parameters"):
        return source
    inner = {key: _parameter(f, probes) for key, f in source.dependent_parameters.items()}
    coefficients = {key: float(value) for key, value in source.parameters.items()}
    function = FittedFunction(
        partial(source.func, **inner) if inner else source.func, coefficients, 0
    )
    with np.errstate(all="ignore"):
        try:
            wanted = np.broadcast_to(function(probes), probes.shape)
        except (TypeError, ValueError):  # virocon calls it on one value at a time for a contour
            return np.vectorize(function, otypes=[float])
        if len(set(wanted.tolist())) == 1:
            return float(wanted[0])
        rounding = 1e-15 * max(map(abs, coefficients.values()), default=0.0)
        agree = partial(np.allclose, rtol=1e-13, atol=rounding, equal_nan=True)
        for form in _candidates(list(coefficients.values()), list(inner.values())):
            if agree(form(probes[:4]), wanted[:4]) and agree(form(probes), wanted):
                return form
    return function


def _candidates(coefficients: list[float], inner: list[Parameter]) -> Iterator[dependence.Form]:
    """Each form with these coefficients in every order, and with a zero for one left out."""
    forms = dict(_FORMS)
    for shape in inner:
        if isinstance(shape, dependence.Form | float):
            forms[partial(dependence.ScaledPower, shape=shape)] = 3
    if len(coefficients) <= max(forms.values()):
        for form, size in forms.items():
            for values in permutations([*coefficients, 0.0], size):
                with suppress(ValueError):  # a coefficient that is not finite
                    yield form(*values)
