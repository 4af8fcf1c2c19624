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
    """The base of the dependence forms. Call one on an array of the parent's values."""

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
    """a + b x"""

    a: float
    b: float
    _kernel = "linear"

    def _evaluate(self, x: Array) -> Array:
        return self.a + self.b * x


@dataclass(frozen=True, repr=False)
class Power(Form):
    """a + b x**c"""

    a: float
    b: float
    c: float
    _kernel = "power"

    def _evaluate(self, x: Array) -> Array:
        return self.a + self.b * x**self.c


@dataclass(frozen=True, repr=False)
class Exponential(Form):
    """a + b exp(c x)"""

    a: float
    b: float
    c: float
    _kernel = "exponential"

    def _evaluate(self, x: Array) -> Array:
        return self.a + self.b * np.exp(self.c * x)


@dataclass(frozen=True, repr=False)
class LogSqrt(Form):
    """ln(a + b sqrt(x / 9.81)): the log of a period that grows as at a fixed wave steepness."""

    a: float
    b: float
    _kernel = "log_sqrt"

    def _evaluate(self, x: Array) -> Array:
        return np.log(self.a + self.b * np.sqrt(x / 9.81))


@dataclass(frozen=True, repr=False)
class Hyperbolic(Form):
    """a + b / (1 + c x)"""

    a: float
    b: float
    c: float
    _kernel = "hyperbolic"

    def _evaluate(self, x: Array) -> Array:
        return self.a + self.b / (1 + self.c * x)


@dataclass(frozen=True, repr=False)
class Logistic(Form):
    """a + b / (1 + exp(c (x - d)))"""

    a: float
    b: float
    c: float
    d: float
    _kernel = "logistic"

    def _evaluate(self, x: Array) -> Array:
        return self.a + self.b / (1 + np.exp(self.c * (x - self.d)))


@dataclass(frozen=True, repr=False)
class LimitedGrowth(Form):
    """a (1 - exp(-b x))"""

    a: float
    b: float

    def _evaluate(self, x: Array) -> Array:
        return -self.a * np.expm1(-self.b * x)


@dataclass(frozen=True, repr=False)
class ScaledPower(Form):
    """(a + b x**c) / base**(1 / shape(x)), where `shape` is a form or a number.

    As the scale of an exponentiated Weibull of power 5 and that shape, the default base makes
    a + b x**c its median.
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
    """a0 + sum over j >= 1 of cos[j - 1] cos(j x) + sin[j - 1] sin(j x), with x in radians."""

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
    """`Fourier` with x in degrees, as a record's directions are."""

    _kernel = "fourier_degrees"

    def _evaluate(self, x: Array) -> Array:
        return super()._evaluate(np.radians(x))
