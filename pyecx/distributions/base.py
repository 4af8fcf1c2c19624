"""What every distribution shares: parameters, parents, and the functions of three maps."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ecore.distributions import ClosedForm, Family, PythonFamily
from ecore.simd import ndtr, ndtri
from ecore.types import Array
from pyecx import _checks
from pyecx._frozen import Frozen
from pyecx.dependence import Form, floats

Parameter: TypeAlias = float | Form | Callable[..., ArrayLike]
Given: TypeAlias = str | Sequence[str] | None
Requirement: TypeAlias = Literal["finite", "positive", "non-negative"]
#: What a kernel takes as one of its parameters: a parent, or a distribution's named parameter.
Term: TypeAlias = "str | tuple[Distribution, str]"

_MAPS = ("_from_normal", "_to_normal", "_logpdf")


def _meets(requirement: Requirement, value: ArrayLike) -> Any:
    value = np.asarray(value)
    if requirement == "finite":
        return np.isfinite(value)
    return np.isfinite(value) & (value > 0 if requirement == "positive" else value >= 0)


def _aligned(values: ArrayLike, parents: Sequence[Any]) -> Array:
    """The values as floats. They go with the parents by position, so indexes must agree."""
    indexes = [getattr(array, "index", None) for array in (values, *parents)] if parents else []
    known: list[Any] = [index for index in indexes if hasattr(index, "equals")]
    if not all(known[0].equals(index) for index in known[1:]):
        raise ValueError(
            "the values and the parents must have the same index, since they go together by "
            "position: reindex them, or pass arrays"
        )
    return floats(values)


def as_family(family: str | Family) -> Family:
    """A family of ecore, which may be given by the name of its closed form."""
    return ClosedForm(family) if isinstance(family, str) else family


class Distribution(Frozen):
    """A distribution of one variable, conditional on the variables named in ``given``.

    This is the base of `Weibull`, `Mixture` and the others. A parameter is a number, a form from
    ``pyecx.dependence``, or a NumPy-vectorised callable of the parents. The methods give NaN
    where a parameter is invalid, and for a value or parent that is NaN or masked.

    Attributes
    ----------
    given : tuple of str
        The parents, in the order in which methods and callables take them.
    parameters : mapping
        By name. Each is also an attribute, as in ``weibull.shape``.

    Examples
    --------
    >>> import pyecx as ec
    >>> hs = ec.Weibull(ec.dependence.Linear(0.5, 0.2), 2, given="wind_speed")
    >>> hs.ppf(0.5, [5.0, 20.0]).round(2)
    array([1.25, 3.75])
    """

    given: tuple[str, ...]
    parameters: Mapping[str, Parameter]
    #: What each parameter must be, in the constructor's order.
    requirements: ClassVar[Mapping[str, Requirement]] = {}
    #: A family of ecore, or the name of a closed form. Others override the three private maps.
    _family: str | Family | None = None

    def __init__(self, given: Given = None, **parameters: Parameter) -> None:
        self._set(
            given=() if given is None or given == () else _checks.variable_names(given, "given")
        )
        self._set(parameters={n: self._checked(n, value) for n, value in parameters.items()})

    def _checked(self, name: str, value: Any) -> Parameter:
        title = f"{type(self).__name__} {name}"
        if not callable(value):
            number = _checks.number(title, value)
            requirement = self.requirements.get(name, "finite")
            if not _meets(requirement, number):
                raise ValueError(f"{title} must be {requirement}, got {number!r}")
            return number
        if not self.given:
            raise ValueError(f"{title} is a function, so given= must name what it depends on")
        if isinstance(value, Form):
            if value.on is None and len(self.given) > 1:
                raise ValueError(f"{title} needs on= to choose among the parents {self.given}")
            if value.on is not None:
                _checks.column(value.on, self.given, f"on= of {title}")
        return value

    def __getattr__(self, name: str) -> Parameter:
        """Parameters read as attributes: `weibull.shape`."""
        try:
            return self.__dict__["parameters"][name]
        except KeyError:
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}") from None

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other._definition() == self._definition()

    def _definition(self) -> dict[str, Any]:
        """The attributes, without what is cached."""
        return {k: v for k, v in self.__dict__.copy().items() if not hasattr(type(self), k)}

    def __hash__(self) -> int:
        return hash((type(self), self.given, tuple(self.parameters)))

    def __repr__(self) -> str:
        arguments: dict[str, object] = dict(self.parameters)
        if self.given:
            arguments["given"] = self.given[0] if len(self.given) == 1 else self.given
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in arguments.items())})"

    def _functions(self) -> list[tuple[str, Callable[..., Any], tuple[str, ...]]]:
        """Each of the user's own functions, with its title and the variables that it gets."""
        return [
            (name, value, self.given)
            for name, value in self.parameters.items()
            if callable(value) and not isinstance(value, Form)
        ]

    def _parent_of(self, form: Form) -> int:
        return 0 if form.on is None else self.given.index(form.on)

    def _raw_value(self, name: str, *parents: Any) -> Any:
        """What the function that is one parameter returns."""
        parameter: Any = self.parameters[name]
        if isinstance(parameter, Form):
            return parameter._evaluate(parents[self._parent_of(parameter)])
        return parameter(*parents)

    def _value(self, name: str, *parents: Array) -> Array:
        """One parameter at the parents' values."""
        parameter = self.parameters[name]
        if isinstance(parameter, Form):
            return parameter(parents[self._parent_of(parameter)])
        if not callable(parameter):
            return np.asarray(parameter)
        try:
            value = floats(self._raw_value(name, *parents))
            if any(value.shape != np.shape(parent) for parent in parents):
                np.broadcast_shapes(value.shape, *map(np.shape, parents))
        except Exception as error:
            raise ValueError(
                f"{type(self).__name__} {name} must be a NumPy-vectorised function of "
                f"{', '.join(self.given)}, but on arrays it gave {type(error).__name__}: {error}"
            ) from error
        return value

    def _parents(self, parents: Sequence[ArrayLike]) -> list[Array]:
        if len(parents) != len(self.given):
            raise TypeError(
                f"{type(self).__name__} needs one array for each of its parents {self.given}, "
                f"got {len(parents)}"
            )
        return [floats(parent) for parent in parents]

    def parameter_values(self, *parents: ArrayLike) -> dict[str, Array]:
        """Each parameter at the given values of the parents.

        Parameters
        ----------
        *parents : array_like
            One for each name in ``given``.

        Returns
        -------
        dict of str to ndarray
            A constant stays a single number.

        Examples
        --------
        >>> import pyecx as ec
        >>> tz = ec.Normal(ec.dependence.Linear(4, 1), 0.5, given="hs")
        >>> tz.parameter_values([1, 2])["mean"]
        array([5., 6.])
        """
        arrays = self._parents(parents)
        with np.errstate(all="ignore"):
            return {name: self._value(name, *arrays) for name in self.parameters}

    def _fault(self, *parents: float) -> str | None:
        """Why the distribution is undefined at one value of each parent, if it is."""
        for name, value in self.parameter_values(*([parent] for parent in parents)).items():
            requirement = self.requirements.get(name, "finite")
            if not _meets(requirement, value).all():
                return f"{name} must be {requirement}, but is {value.item():g}"
        return None

    @cached_property
    def _is_compiled(self) -> bool:
        """Whether `_family` is the whole definition, so that no Python need run."""
        overrides = any(getattr(type(self), n) is not getattr(Distribution, n) for n in _MAPS)
        return not overrides and self._family is not None

    def _terms(self) -> list[Term]:
        """The parameters of `_family`: by default the distribution's own, or else its parents."""
        return [(self, name) for name in self.parameters] or list(self.given)

    def _kernel_terms(self) -> tuple[str | Family, list[Term]]:
        """The distribution as a chain or a mixture runs it: a family, and its parameters."""
        if self._is_compiled and self._family is not None:
            return self._family, self._terms()
        maps = self.from_normal, self.to_normal, self.logpdf
        # A subclass may change the maps, so it does not inherit bounds on them.
        enclose = self._enclose if "_enclose" in vars(type(self)) else None
        return PythonFamily(maps, len(self.given), enclose=enclose), list(self.given)

    def _enclose(self, u: Any, parents: Sequence[Any]) -> Any:
        """Proved bounds on `from_normal` over intervals of its arguments, or NaN."""
        return np.nan

    def _term_value(self, term: Term, *parents: Array) -> Array:
        """One of `_terms` at the parents' values."""
        if isinstance(term, str):
            return parents[self.given.index(term)]
        owner, name = term
        return owner._value(name, *(parents[self.given.index(p)] for p in owner.given))

    def _arguments(self, parents: Sequence[ArrayLike]) -> list[Array]:
        """What the three private maps take after the values."""
        if not self._is_compiled:
            return list(self.parameter_values(*parents).values())
        arrays = self._parents(parents)
        return [self._term_value(term, *arrays) for term in self._terms()]

    def _apply(self, function: Callable[..., Array], x: ArrayLike, parents: Any) -> Array:
        x, parents = _aligned(x, parents), self._parents(parents)
        if any(parent.shape != x.shape for parent in parents):
            x = np.broadcast_to(x, np.broadcast_shapes(x.shape, *map(np.shape, parents)))
        with np.errstate(all="ignore"):
            values = self._arguments(parents)
            result = function(x, *values)
        if not self._is_compiled:
            for (name, requirement), value in zip(self.requirements.items(), values, strict=False):
                if callable(self.parameters[name]):
                    result = np.where(_meets(requirement, value), result, np.nan)
        for parent in parents:
            if parent.size and np.isnan(parent.min()):
                result = np.where(np.isnan(parent), np.nan, result)
        return result

    def _compiled(self, operation: str, x: Array, values: Sequence[Array]) -> Array:
        if self._family is None:
            raise NotImplementedError(f"{type(self).__name__} must define _{operation}")
        return as_family(self._family)(operation, x, values)

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        return self._compiled("from_normal", u, values)

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        return self._compiled("to_normal", x, values)

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        return self._compiled("logpdf", x, values)

    def from_normal(self, u: ArrayLike, *parents: ArrayLike) -> Array:
        """The value with the same probability below it as the standard normal value u.

        Parameters
        ----------
        u : array_like
            Standard normal values.
        *parents : array_like
            One for each name in ``given``. All the arguments broadcast.

        Returns
        -------
        ndarray
            In the variable's unit.

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.Normal(10, 2).from_normal([-1, 3])
        array([ 8., 16.])
        """
        return self._apply(self._from_normal, u, parents)

    def to_normal(self, x: ArrayLike, *parents: ArrayLike) -> Array:
        """The inverse of `from_normal`.

        Parameters
        ----------
        x : array_like
            Values of the variable.
        *parents : array_like
            One for each name in ``given``. All the arguments broadcast.

        Returns
        -------
        ndarray
            Standard normal values; infinite outside the support.

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.Normal(10, 2).to_normal([8, 16])
        array([-1.,  3.])
        """
        return self._apply(self._to_normal, x, parents)

    def logpdf(self, x: ArrayLike, *parents: ArrayLike) -> Array:
        """The logarithm of the density.

        Parameters
        ----------
        x : array_like
            Values of the variable.
        *parents : array_like
            One for each name in ``given``. All the arguments broadcast.

        Returns
        -------
        ndarray
            Minus infinity outside the support.

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.Weibull(1, 1).logpdf([3, -1]).round(6)
        array([ -3., -inf])
        """
        return self._apply(self._logpdf, x, parents)

    def pdf(self, x: ArrayLike, *parents: ArrayLike) -> Array:
        """The density.

        Parameters
        ----------
        x : array_like
            Values of the variable.
        *parents : array_like
            One for each name in ``given``. All the arguments broadcast.

        Returns
        -------
        ndarray
            Probability for each unit of the variable.

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.Uniform(0, 4).pdf([1, 5]).round(6)
        array([0.25, 0.  ])
        """
        return np.exp(self.logpdf(x, *parents))

    def cdf(self, x: ArrayLike, *parents: ArrayLike) -> Array:
        """The probability of a value below x.

        Parameters
        ----------
        x : array_like
            Values of the variable.
        *parents : array_like
            One for each name in ``given``. All the arguments broadcast.

        Returns
        -------
        ndarray
            From 0 to 1.

        Examples
        --------
        >>> import pyecx as ec
        >>> round(float(ec.Uniform(0, 4).cdf(1)), 6)
        0.25
        """
        return ndtr(self.to_normal(x, *parents))

    def sf(self, x: ArrayLike, *parents: ArrayLike) -> Array:
        """The probability of a value above x.

        Parameters
        ----------
        x : array_like
            Values of the variable.
        *parents : array_like
            One for each name in ``given``. All the arguments broadcast.

        Returns
        -------
        ndarray
            From 0 to 1.

        Examples
        --------
        >>> import pyecx as ec
        >>> round(float(ec.Uniform(0, 4).sf(1)), 6)
        0.75
        """
        return ndtr(-self.to_normal(x, *parents))

    def ppf(self, p: ArrayLike, *parents: ArrayLike) -> Array:
        """The inverse of `cdf`.

        Parameters
        ----------
        p : array_like
            Probabilities of a lower value.
        *parents : array_like
            One for each name in ``given``. All the arguments broadcast.

        Returns
        -------
        ndarray
            In the variable's unit.

        Examples
        --------
        >>> import pyecx as ec
        >>> round(float(ec.Uniform(0, 4).ppf(0.25)), 6)
        1.0
        """
        return self.from_normal(ndtri(_aligned(p, parents)), *parents)

    def isf(self, p: ArrayLike, *parents: ArrayLike) -> Array:
        """The inverse of `sf`.

        Parameters
        ----------
        p : array_like
            Probabilities of a higher value.
        *parents : array_like
            One for each name in ``given``. All the arguments broadcast.

        Returns
        -------
        ndarray
            In the variable's unit.

        Examples
        --------
        >>> import pyecx as ec
        >>> round(float(ec.Normal(0, 1).isf(1e-20)), 3)
        9.262
        """
        return self.from_normal(-ndtri(_aligned(p, parents)), *parents)
