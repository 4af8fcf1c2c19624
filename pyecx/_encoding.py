"""Models as plain dicts, lists, strings and numbers, and back.

Decoding builds only the classes named here and in the catalogue, through their constructors, so
a file can neither run code nor skip a check. Each `where` is the place that messages name.
"""

import dataclasses
import reprlib
from collections.abc import Callable, Collection, Sequence
from importlib import import_module
from typing import Any, get_args, get_origin

import numpy as np

from pyecx._catalogue import FAMILIES, FORMS, STORED_DISTRIBUTIONS, STORED_MODELS
from pyecx.distributions.base import Distribution, Parameter
from pyecx.distributions.mixture import Mixture
from pyecx.distributions.scipy_frozen import SciPyDistribution
from pyecx.models.base import Model
from pyecx.models.cartesian import CartesianModel, cartesian
from pyecx.models.hierarchical import HierarchicalModel
from pyecx.models.reordered import ReorderedModel

Plain = dict[str, Any]

#: Parameters that a family's constructor may do without, and then does not hold.
_OPTIONAL = {"VonMises": ("start",), "VonMisesDegrees": ("start",)}


def encode_model(model: Model) -> Plain:
    """Raises ValueError for a model that is not plain data."""
    kind = _defining_class(model)
    if name := _registered(kind, STORED_MODELS):
        return {"type": name} | _encode_stored(model, "the model")
    if isinstance(model, CartesianModel):
        inner = encode_model(model.model)
        return {"type": "cartesian", "radius": model.radius, "angle": model.angle, "model": inner}
    if isinstance(model, ReorderedModel):
        return {"type": "reordered", "order": list(model.order), "model": encode_model(model.model)}
    if kind is not HierarchicalModel:
        raise _refusal(f"a {type(model).__name__} is defined by Python code")
    assert isinstance(model, HierarchicalModel)
    variables = [{"name": n, **_encode_distribution(d, n)} for n, d in model.variables.items()]
    return {"type": "hierarchical", "variables": variables}


def _defining_class(model: Model) -> type:
    """The model's class, or the base to which pyecx's own subclass only adds what a fit found."""
    for kind in type(model).__mro__:
        known = kind is HierarchicalModel or _registered(kind, STORED_MODELS)
        if known or not kind.__module__.startswith("pyecx."):
            return kind
    return type(model)


def _registered(kind: type, table: dict[str, str]) -> str | None:
    home = f"{kind.__module__}:{kind.__name__}"
    return next((name for name, place in table.items() if place == home), None)


def _encode_stored(item: Any, where: str) -> Plain:
    return {key: _encode_value(getattr(item, key), f"{key} of {where}") for key in item.stored}


def _encode_value(value: Any, where: str) -> Any:
    if isinstance(value, Distribution):
        return _encode_distribution(value, where)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_encode_value(item, where) for item in value]
    return _encode_parameter(value, where)


def _refusal(reason: str, remedy: str = "") -> ValueError:
    return ValueError(f"cannot save the model: {reason}, and a model file holds data only{remedy}")


def _encode_distribution(distribution: Distribution, where: str) -> Plain:
    kind = type(distribution)
    if name := _registered(kind, STORED_DISTRIBUTIONS):
        return {"family": name} | _encode_stored(distribution, where)
    plain: Plain = {"family": kind.__name__}
    if distribution.given:
        plain["given"] = list(distribution.given)
    values = {
        name: _encode_parameter(value, f"{name} of {where}")
        for name, value in distribution.parameters.items()
    }
    if kind in FAMILIES.values():
        return plain | values
    if kind is Mixture and isinstance(distribution, Mixture):
        parts = [
            _encode_distribution(part, f"component {i} of {where}")
            for i, part in enumerate(distribution.components, start=1)
        ]
        return plain | {"weights": list(values.values()), "components": parts}
    if isinstance(distribution, SciPyDistribution):
        frozen = distribution.frozen
        if type(_scipy_family(frozen.dist.name)) is type(frozen.dist):
            named = dict(zip(_scipy_names(frozen.dist), frozen.args, strict=False)) | frozen.kwds
            arguments = {"loc": 0.0, "scale": 1.0} | {k: float(v) for k, v in named.items()}
            return {"family": "SciPy", "distribution": frozen.dist.name, "arguments": arguments}
        kind = type(frozen.dist)
    raise _refusal(f"{where} is a {kind.__name__}, which is defined by Python code")


def _encode_parameter(value: Any, where: str) -> Any:
    if type(value) in FORMS.values():
        values = {k: _encode_parameter(v, where) for k, v in value.coefficients.items()}
        return {"form": type(value).__name__} | ({"on": value.on} if value.on else {}) | values
    if callable(value):
        raise _refusal(
            f"{where} is a Python function ({getattr(value, '__name__', None) or value})",
            f"; write it as a form from pyecx.dependence ({', '.join(FORMS)})",
        )
    return list(value) if isinstance(value, tuple) else value


def _scipy_family(name: str) -> Any:
    """SciPy's continuous family of that name, or None."""
    import scipy.stats

    family = vars(scipy.stats).get(name)
    return family if isinstance(family, scipy.stats.rv_continuous) else None


def _scipy_names(family: Any) -> list[str]:
    return [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]


def entries(plain: Any, where: str, required: Sequence[str], optional: Sequence[str] = ()) -> None:
    """Refuse anything but an object with these entries: a misspelt one must not pass unseen."""
    for key in _typed(plain, dict, where):
        if key not in required and key not in optional:
            raise ValueError(
                f"{where} has the unknown entry {reprlib.repr(key)}; "
                f"it takes {', '.join([*required, *optional])}"
            )
    if missing := [key for key in required if key not in plain]:
        raise ValueError(f"{where} lacks the entry {missing[0]!r}")


def _typed(value: Any, kind: type, where: str) -> Any:
    if not isinstance(value, kind):
        wanted = {dict: "an object", list: "a list", str: "a string", float: "a number"}[kind]
        raise ValueError(f"{where} must be {wanted}, got {reprlib.repr(value)}")
    return value


def _each(values: Any, where: str, decode: Callable[[Any, str], Any]) -> list[Any]:
    return [decode(value, f"{where}[{i}]") for i, value in enumerate(_typed(values, list, where))]


def _name(value: Any, where: str) -> str:
    return _typed(value, str, where)


def _choice(plain: Any, key: str, choices: Collection[str], where: str) -> str:
    value = _typed(plain, dict, where).get(key)
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{where}.{key} must be one of {', '.join(choices)}, got {reprlib.repr(value)}"
        )
    return value


def _built(where: str, build: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    try:
        return build(*args, **kwargs)
    except (TypeError, ValueError) as error:
        raise ValueError(f"in {where}, {error}") from None


def decode_model(plain: Any, where: str) -> Model:
    """The inverse of `encode_model`, for numbers parsed as floats. Raises only ValueError."""
    kind = _choice(plain, "type", ("hierarchical", "cartesian", "reordered", *STORED_MODELS), where)
    if kind in STORED_MODELS:
        return _decode_stored(plain, "type", STORED_MODELS[kind], where)
    if kind == "hierarchical":
        entries(plain, where, ("type", "variables"))
        pairs = _each(plain["variables"], f"{where}.variables", _decode_variable)
        if len(dict(pairs)) < len(pairs):
            raise ValueError(f"{where}.variables must not repeat a name")
        return _built(where, HierarchicalModel, dict(pairs))
    options = ("radius", "angle") if kind == "cartesian" else ("order",)
    entries(plain, where, ("type", *options, "model"))
    inner = decode_model(plain["model"], f"{where}.model")
    if kind == "reordered":
        return _built(where, inner.reordered, _each(plain["order"], f"{where}.order", _name))
    return _built(where, cartesian, inner, **{k: _name(plain[k], f"{where}.{k}") for k in options})


def _decode_stored(plain: Plain, tag: str, home: str, where: str) -> Any:
    module, name = home.split(":")
    kind = getattr(import_module(module), name)
    entries(plain, where, (tag, *kind.stored))
    values = {k: _decode_value(plain[k], t, f"{where}.{k}") for k, t in kind.stored.items()}
    return _built(where, kind, **values)


def _decode_value(plain: Any, kind: Any, where: str) -> Any:
    """A value of a type that `stored` may name: those below, float, str, a list or an option."""
    decoders = {
        Distribution: _decode_distribution,
        Parameter: _decode_parameter,
        np.ndarray: _decode_array,
    }
    if kind in decoders:
        return decoders[kind](plain, where)
    parts = get_args(kind)
    if type(None) in parts:
        return None if plain is None else _decode_value(plain, parts[0], where)
    if get_origin(kind) is list:
        return _each(plain, where, lambda item, place: _decode_value(item, parts[0], place))
    return _typed(plain, kind, where)


def _decode_array(plain: Any, where: str) -> Any:
    if not isinstance(plain, list):
        return _typed(plain, float, where)
    return _built(where, np.array, _each(plain, where, _decode_array), dtype=np.float64)


def _decode_variable(plain: Any, where: str) -> tuple[str, Distribution]:
    rest = dict(_typed(plain, dict, where))
    return _name(rest.pop("name", None), f"{where}.name"), _decode_distribution(rest, where)


def _decode_distribution(plain: Any, where: str) -> Distribution:
    family = _choice(plain, "family", (*FAMILIES, "Mixture", "SciPy", *STORED_DISTRIBUTIONS), where)
    if family in STORED_DISTRIBUTIONS:
        return _decode_stored(plain, "family", STORED_DISTRIBUTIONS[family], where)
    if family == "SciPy":
        return _decode_scipy(plain, where)
    given = tuple(_each(plain.get("given", []), f"{where}.given", _name))
    if family == "Mixture":
        entries(plain, where, ("family", "weights", "components"), ("given",))
        parts = _each(plain["components"], f"{where}.components", _decode_distribution)
        weights = _each(plain["weights"], f"{where}.weights", _decode_parameter)
        return _built(where, Mixture, parts, weights, given=given)
    required, optional = tuple(FAMILIES[family].requirements), _OPTIONAL.get(family, ())
    entries(plain, where, ("family", *required), (*optional, "given"))
    values = {
        key: _decode_parameter(plain[key], f"{where}.{key}")
        for key in required + optional
        if key in plain
    }
    return _built(where, FAMILIES[family], **values, given=given)


def _decode_scipy(plain: Plain, where: str) -> Distribution:
    from pyecx.distributions.scipy_frozen import from_scipy

    entries(plain, where, ("family", "distribution", "arguments"))
    family = _scipy_family(_name(plain["distribution"], f"{where}.distribution"))
    if family is None:
        raise ValueError(
            f"{where}.distribution must name a continuous distribution in scipy.stats, "
            f"got {reprlib.repr(plain['distribution'])}"
        )
    names, arguments = _scipy_names(family), plain["arguments"]
    entries(arguments, f"{where}.arguments", names)
    values = {name: _typed(arguments[name], float, f"{where}.arguments.{name}") for name in names}
    return _built(where, lambda: from_scipy(family(**values)))


def _decode_parameter(plain: Any, where: str) -> Parameter:
    if not isinstance(plain, dict):
        return _typed(plain, float, where)
    form = FORMS[_choice(plain, "form", FORMS, where)]
    names = [field.name for field in dataclasses.fields(form) if field.name != "on"]
    entries(plain, where, ("form", *names), ("on",))
    values = {
        name: _each(plain[name], f"{where}.{name}", _decode_parameter)
        if name in ("cos", "sin")
        else _decode_parameter(plain[name], f"{where}.{name}")
        for name in names
    }
    return _built(where, form, **values, on=plain.get("on"))
