"""What to fit: a family for each variable, and what its parameters depend on."""

import inspect
from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args

from pyecx import _checks, dependence
from pyecx._catalogue import FAMILIES
from pyecx._frozen import Frozen
from pyecx.distributions.base import Distribution, Given
from pyecx.distributions.convert import as_distribution
from pyecx.distributions.vonmises import VonMises
from pyecx.fitting.curve import Curve
from pyecx.fitting.named import kind_of

Method = Literal["likelihood", "moments", "wls"]


class Variable(Frozen):
    """How to fit one variable of a `Structure`.

    Parameters
    ----------
    family : str or type
        ``ExponentiatedWeibull``, ``GeneralizedGamma``, ``Gumbel``, ``InverseGaussian``,
        ``LogNormal``, ``LogNormalMeanStd``, ``LogNormalWeibull``, ``Normal``, ``Uniform``,
        ``VonMises``, ``VonMisesDegrees`` or ``Weibull``: the class or its name.
    method : {"likelihood", "moments", "wls"}, default "likelihood"
        The estimator. ``"wls"`` is weighted least squares on the quantiles, for the upper tail.
    given : str or sequence of str, optional
        The earlier variables that it depends on.
    slice_width : float or sequence of float, optional
        One width for each parent, in its unit. By default a round number, up to a third of a
        single parent's standard deviation.
    min_points : int, default 50
        Slices with fewer observations are not used.
    **parameters
        The family's. One that is left out is estimated as a constant. A number, a form with its
        coefficients or a function of the parents is held fixed. A `Curve`, or a form's class or
        name, is fitted to the estimates in slices of the parents.

    Examples
    --------
    >>> import pyecx as ec
    >>> from pyecx.fitting import Variable
    >>> period = Variable("LogNormal", given="hs", mu="Power", sigma=0.1)
    >>> model = ec.fit(ec.presets.example_record(years=2), {"hs": "LogNormal", "tz": period})
    >>> model.variables["tz"].sigma
    0.1
    """

    family: type[Distribution]
    method: Method
    given: tuple[str, ...]
    slice_width: tuple[float, ...] | None
    min_points: int
    parameters: Mapping[str, Any]

    def __init__(
        self,
        family: str | type[Distribution],
        *,
        method: Method = "likelihood",
        given: Given = None,
        slice_width: float | Iterable[float] | None = None,
        min_points: int = 50,
        **parameters: Any,
    ) -> None:
        resolved = FAMILIES.get(family) if isinstance(family, str) else family
        if resolved is None or resolved not in FAMILIES.values():
            raise ValueError(
                f"family must be one of {', '.join(FAMILIES)} (the class or its name), "
                f"got {family!r}"
            )
        _checks.column(method, get_args(Method), "method")
        if method == "wls" and issubclass(resolved, VonMises):
            raise ValueError("method must be likelihood or moments for angles, got 'wls'")
        parents = _checks.variable_names(given, "given") if given else ()
        for name in parameters:
            _checks.column(name, tuple(resolved.requirements), f"a {resolved.__name__} parameter")
        self._set(
            family=resolved,
            method=method,
            given=parents,
            slice_width=_widths(slice_width, parents),
            min_points=_checks.count("min_points", min_points, 3, 10**12),
        )
        self._set(
            parameters={n: self._checked(n, parameters.get(n)) for n in resolved.requirements}
        )
        if parents and not any(
            isinstance(p, Curve) or callable(p) for p in self.parameters.values()
        ):
            raise ValueError(
                f"given={given!r} needs a parameter that depends on it, such as "
                f"{next(iter(self.parameters))}=Curve('Linear')"
            )
        self._check_scaled_power()

    def _checked(self, name: str, value: Any) -> Any:
        if isinstance(value, Mapping):
            value = _build(Curve, value, name)
        elif isinstance(value, str | type):
            value = Curve(value)
        if isinstance(value, Curve):
            if not self.given:
                raise ValueError(f"{name} is a curve, so given= must name what it depends on")
            if value.on is not None or len(self.given) > 1:
                _checks.column(value.on, self.given, f"on= of {name}")  # type: ignore[arg-type]
        elif value is not None:
            # The family checks it, among stand-ins that are never called.
            others = dict.fromkeys(self.family.requirements, max)
            if callable(value) and not self.given:
                raise ValueError(f"{name} is a function, so given= must name what it depends on")
            trial = self.family(**others | {name: value}, given=self.given or "x")
            value = trial.parameters[name]
        return value

    def _options(self) -> dict[str, Any]:
        options = ("family", "method", "given", "slice_width", "min_points")
        return {option: getattr(self, option) for option in options}

    def _changed(self, **changes: Any) -> "Variable":
        return Variable(**{**self._options(), **self.parameters, **changes})

    def _check_scaled_power(self) -> None:
        shape = self.parameters.get("shape", max)
        for name, curve in self.parameters.items():
            if not isinstance(curve, Curve) or curve.form is not dependence.ScaledPower:
                continue
            if isinstance(shape, Curve):
                usable = isinstance(shape.form, type) and shape.on == curve.on and name != "shape"
            else:
                usable = not callable(shape) or getattr(shape, "on", False) == curve.on
            if not usable:
                raise ValueError(
                    f"{name} is a ScaledPower, so the family needs a shape that is a constant "
                    "or another form of the same parent"
                )

    def __repr__(self) -> str:
        options = {"method": self.method, **self.parameters}
        if self.given:
            options |= {
                "given": self.given,
                "slice_width": self.slice_width,
                "min_points": self.min_points,
            }
        words = (f"{key}={value!r}" for key, value in options.items() if value is not None)
        return f"Variable({self.family.__name__}, {', '.join(words)})"


def _widths(slice_width: Any, parents: tuple[str, ...]) -> tuple[float, ...] | None:
    if slice_width is None:
        return None
    several = isinstance(slice_width, Iterable) and not isinstance(slice_width, str)
    widths = tuple(slice_width) if several else (slice_width,)
    if len(widths) != len(parents):
        raise ValueError(
            f"slice_width must have one width for each parent in given={parents}, "
            f"got {slice_width!r}"
        )
    return tuple(_checks.number("slice_width", width, 0) for width in widths)


def _build(kind: Any, arguments: Mapping[str, Any], title: str) -> Any:
    try:
        inspect.signature(kind).bind(**arguments)
        return kind(**arguments)
    except (TypeError, ValueError) as error:
        raise type(error)(f"in the description of {title}: {error}") from None


def _described(name: str, available: Iterable[str] | None = None) -> Mapping[str, Any]:
    kind = kind_of(name)
    if isinstance(kind.fitter, str):
        raise ValueError(f"{name} has no description to read or change: pass its name to fit")
    return kind.renamed(kind.chosen(name, available))


class Structure(Frozen):
    """What to fit: variables in conditioning order, each with a `Variable` that says how.

    Parameters
    ----------
    description : dict or str
        Maps each variable's name to a `Variable`, a dict of its arguments (so that a description
        can be JSON), a family alone, or a ready distribution, which is kept as it is. A name
        gives one of the `STRUCTURES` that have a description: all but ``"flexible"``, ``"pca"``,
        ``"steepness-hs-tz"`` and the copulas.

    Examples
    --------
    >>> import pyecx as ec
    >>> period = {"family": "LogNormal", "given": "hs", "mu": "Power"}
    >>> ec.Structure({"hs": "Weibull", "tz": period}).names
    ('hs', 'tz')
    """

    variables: Mapping[str, Variable | Distribution]

    def __init__(self, description: str | Mapping[str, Any]) -> None:
        if isinstance(description, str):
            description = _described(description)
        if not isinstance(description, Mapping):
            raise TypeError(
                "structure must be a name, a Structure or a dict of variables, "
                f"got {type(description).__name__}"
            )
        variables: dict[str, Variable | Distribution] = {}
        for name in _checks.variable_names(description, "structure"):
            entry = description[name]
            if isinstance(entry, str | type):
                entry = {"family": entry}
            if isinstance(entry, Mapping):
                entry = _build(Variable, entry, name)
            elif not isinstance(entry, Variable):
                entry = as_distribution(entry, f"variable {name!r}, if not a Variable,")
            if late := [parent for parent in entry.given if parent not in variables]:
                raise ValueError(
                    f"given= of {name!r} must name earlier variables "
                    f"({', '.join(variables) or 'there are none'}), got {late[0]!r}"
                )
            variables[name] = entry
        self._set(variables=variables)

    @classmethod
    def named(cls, name: str, available: Iterable[str] | None = None) -> "Structure":
        """A named structure, suited to the variables that the data have.

        Parameters
        ----------
        name : str
            One of the `STRUCTURES` that have a description.
        available : iterable of str, optional
            The data's variables. If they lack ``tz``, ``tp`` or ``te`` takes its place.

        Returns
        -------
        Structure

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.Structure.named("omae2020-hs-tz", ["hs", "tp"]).names
        ('hs', 'tp')
        """
        return cls(_described(name, available))

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that the data must hold, in the model's order."""
        return tuple(self.variables)

    def replace(self, name: str, /, **changes: Any) -> "Structure":
        """A copy with some of one variable's arguments changed.

        Parameters
        ----------
        name : str
            The variable.
        **changes
            Arguments of `Variable`. Another ``family`` drops the old one's parameters.

        Returns
        -------
        Structure

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.Structure("dnv-hs-tz").replace("tz", min_points=20).variables["tz"].min_points
        20
        """
        _checks.column(name, self.names)
        old = self.variables[name]
        if not isinstance(old, Variable):
            raise ValueError(f"{name} is a ready distribution, with nothing to change")
        arguments = old._options()
        if changes.get("family", old.family) in (old.family, old.family.__name__):
            arguments |= old.parameters
        return Structure({**self.variables, name: arguments | changes})

    def __repr__(self) -> str:
        lines = "".join(f"    {name!r}: {value!r},\n" for name, value in self.variables.items())
        return f"Structure({{\n{lines}}})"
