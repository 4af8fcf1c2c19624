"""Dependence forms: a distribution's parameter as a function of a parent variable.

A form is plain data, so it can be fitted, saved and run inside the compiled kernels. Where a
variable has several parents, `on` names the one that the form reads.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ecore.maps import Interval
from ecore.types import Array
from pyecx import _checks
from pyecx._columns import numbers

__all__ = [
    "Exponential",
    "Form",
    "Fourier",
    "FourierDegrees",
    "Hyperbolic",
    "LimitedGrowth",
    "Linear",
    "LogSqrt",
    "Logistic",
    "Power",
    "ScaledPower",
]


def floats(values: ArrayLike) -> Array:
    """A float64 array, with NaN for masked values: what lies under a mask is not data."""
    if type(values) is not np.ndarray:
        values = numbers(values, "the values")
    return np.asarray(values, dtype=np.float64)


@dataclass(frozen=True, repr=False)
class Form:
    """The base of the dependence forms. Call one on an array of the parent's values.

    Parameters
    ----------
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> form = ec.dependence.Linear(1, 2)
    >>> form([0, 1]), form.coefficients
    (array([1., 3.]), {'a': 1.0, 'b': 2.0})
    """

    on: str | None = field(default=None, kw_only=True)
    #: Its name among ecore's compiled forms, if it is one.
    _kernel: ClassVar[str | None] = None

    def __post_init__(self) -> None:
        if self.on is not None and not isinstance(self.on, str):
            raise TypeError(f"on must be a variable's name, got {self.on!r}")
        for name, value in self.coefficients.items():
            object.__setattr__(self, name, self._checked(name, value))

    def _checked(self, name: str, value: Any) -> Any:
        return _checks.number(f"{type(self).__name__} coefficient {name}", value)

    @property
    def coefficients(self) -> dict[str, Any]:
        """The constructor's arguments by name, apart from `on`."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "on"}

    def __call__(self, x: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            # A lambda that calls a form may itself be called on intervals.
            values: Any = x if isinstance(x, Interval) else floats(x)
            return self._evaluate(values)

    def _evaluate(self, x: Array) -> Array:
        raise NotImplementedError

    def _packed(self) -> tuple[float, ...]:
        return tuple(self.coefficients.values())

    def __repr__(self) -> str:
        arguments = self.coefficients | ({"on": self.on} if self.on else {})
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in arguments.items())})"


@dataclass(frozen=True, repr=False)
class Linear(Form):
    """The straight line ``a + b x``.

    Parameters
    ----------
    a, b : float
        The value at 0, and the slope.
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.dependence.Linear(1, 2)([0, 3])
    array([1., 7.])
    """

    a: float
    b: float
    _kernel = "linear"

    def _evaluate(self, x: Array) -> Array:
        return self.a + self.b * x


@dataclass(frozen=True, repr=False)
class Power(Form):
    """The curve ``a + b x**c``.

    Parameters
    ----------
    a, b, c : float
        Unless ``c`` is whole, the form is undefined for negative x.
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.dependence.Power(1, 2, 0.5)([0, 9])
    array([1., 7.])
    """

    a: float
    b: float
    c: float
    _kernel = "power"

    def _evaluate(self, x: Array) -> Array:
        return self.a + self.b * x**self.c


@dataclass(frozen=True, repr=False)
class Exponential(Form):
    """The curve ``a + b exp(c x)``.

    Parameters
    ----------
    a, b, c : float
        With a negative ``c``, it goes from ``a + b`` at 0 towards ``a``.
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.dependence.Exponential(0.04, 0.17, -0.22)([0, 10]).round(3)
    array([0.21 , 0.059])
    """

    a: float
    b: float
    c: float
    _kernel = "exponential"

    def _evaluate(self, x: Array) -> Array:
        return self.a + self.b * np.exp(self.c * x)


@dataclass(frozen=True, repr=False)
class LogSqrt(Form):
    """``ln(a + b sqrt(x / 9.81))``: the log of a period that grows as at a fixed wave steepness.

    Parameters
    ----------
    a, b : float
        For x in m and a period in s, ``a`` is in s and ``b`` has no unit.
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.dependence.LogSqrt(3, 7)([9.81]).round(3)  # ln 10
    array([2.303])
    """

    a: float
    b: float
    _kernel = "log_sqrt"

    def _evaluate(self, x: Array) -> Array:
        return np.log(self.a + self.b * np.sqrt(x / 9.81))


@dataclass(frozen=True, repr=False)
class Hyperbolic(Form):
    """The curve ``a + b / (1 + c x)``.

    Parameters
    ----------
    a, b, c : float
        With a positive ``c``, it goes from ``a + b`` at 0 towards ``a``.
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.dependence.Hyperbolic(1, 2, 1)([0, 3])
    array([3. , 1.5])
    """

    a: float
    b: float
    c: float
    _kernel = "hyperbolic"

    def _evaluate(self, x: Array) -> Array:
        return self.a + self.b / (1 + self.c * x)


@dataclass(frozen=True, repr=False)
class Logistic(Form):
    """The smooth step ``a + b / (1 + exp(c (x - d)))``.

    Parameters
    ----------
    a, b, c, d : float
        It runs between ``a`` and ``a + b``, and is halfway at ``d``.
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.dependence.Logistic(1, 2, -1, 6)([6])
    array([2.])
    """

    a: float
    b: float
    c: float
    d: float
    _kernel = "logistic"

    def _evaluate(self, x: Array) -> Array:
        return self.a + self.b / (1 + np.exp(self.c * (x - self.d)))


@dataclass(frozen=True, repr=False)
class LimitedGrowth(Form):
    """The curve ``a (1 - exp(-b x))``.

    Parameters
    ----------
    a, b : float
        The limit, and the rate at which it is approached.
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.dependence.LimitedGrowth(0.07, 0.5)([0, 100])
    array([0.  , 0.07])
    """

    a: float
    b: float

    def _evaluate(self, x: Array) -> Array:
        return -self.a * np.expm1(-self.b * x)


@dataclass(frozen=True, repr=False)
class ScaledPower(Form):
    """The curve ``(a + b x**c) / base**(1 / shape(x))``.

    Parameters
    ----------
    a, b, c : float
        As in `Power`.
    shape : Form or float
        The shape of the distribution whose scale this is.
    base : float
        The default makes ``a + b x**c`` the median of an `~pyecx.ExponentiatedWeibull` of power 5.
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.dependence.ScaledPower(1, 1, 2, shape=0.5, base=2)([3])
    array([2.5])
    """

    a: float
    b: float
    c: float
    shape: Form | float
    base: float = 2.0445

    def _checked(self, name: str, value: Any) -> Any:
        if name == "shape" and isinstance(value, Form):
            return value
        return super()._checked(name, value)

    def _evaluate(self, x: Array) -> Array:
        shape = self.shape(x) if isinstance(self.shape, Form) else np.float64(self.shape)
        return (self.a + self.b * x**self.c) / self.base ** (1 / shape)


@dataclass(frozen=True, repr=False)
class Fourier(Form):
    """The series ``a0 + cos[0] cos(x) + sin[0] sin(x) + cos[1] cos(2 x) + ...``, x in radians.

    Parameters
    ----------
    a0 : float
        The mean over a turn.
    cos, sin : sequence of float
        One of each for every harmonic.
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.dependence.Fourier(2, cos=[0.5, 0.1], sin=[0, 0])([0])
    array([2.6])
    """

    a0: float
    cos: Sequence[float]
    sin: Sequence[float]
    _kernel = "fourier"

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.cos) != len(self.sin):
            raise ValueError(
                f"Fourier needs as many sin as cos coefficients, got {len(self.sin)} "
                f"and {len(self.cos)}"
            )

    def _checked(self, name: str, value: Any) -> Any:
        if name == "a0":
            return super()._checked(name, value)
        if np.ndim(value) != 1:
            raise TypeError(f"Fourier {name} must be a sequence of numbers, got {value!r}")
        return tuple(Form._checked(self, name, item) for item in value)

    def _evaluate(self, x: Array) -> Array:
        total = self.a0 + 0 * x
        for j, (a, b) in enumerate(zip(self.cos, self.sin, strict=True), start=1):
            total = total + a * np.cos(j * x) + b * np.sin(j * x)
        return total

    def _packed(self) -> tuple[float, ...]:
        return (self.a0, *(c for pair in zip(self.cos, self.sin, strict=True) for c in pair))


@dataclass(frozen=True, repr=False)
class FourierDegrees(Fourier):
    """`Fourier` with x in degrees, as a record's directions are.

    Parameters
    ----------
    a0 : float
        The mean over a turn.
    cos, sin : sequence of float
        One of each for every harmonic.
    on : str, optional
        The parent that is x, where the variable has several.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.dependence.FourierDegrees(2, cos=[0], sin=[0.5])([90])
    array([2.5])
    """

    _kernel = "fourier_degrees"

    def _evaluate(self, x: Array) -> Array:
        return super()._evaluate(np.radians(x))
