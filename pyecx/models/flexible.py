"""The distributions that make up the flexible model."""

from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ecore.splines import Spline, SplineKernel
from pyecx import _checks
from pyecx.distributions.base import Distribution, Given

_FIELDS = tuple(field.name for field in fields(Spline))


class SplineDistribution(Distribution):
    """One variable of a ``"flexible"`` model: a monotone spline from its value to its normal score.

    `fit` makes these. They have the methods of any distribution, and no named parameters.

    Parameters
    ----------
    kinds : sequence of str
        ``"positive"``, ``"signed"`` or ``"periodic"``, for the variable and then each parent.
    spans : array of shape (1 + parents, 2)
        The first and the last knot for each of them.
    coefficients : array
        Of the rising spline, with an axis for each parent and the last for the variable.
    location, scale : array
        Coefficients of the splines that standardise the variable, with an axis for each parent.
    shifts, growth : array of shape (parents,)
        What is added to a positive parent before its logarithm is taken, and the slope of the
        location above the parent's last knot.
    calm : float
        The value that a recorded 0 of a positive variable stands for.
    least : float, default 0
        Values from this up to 0 count as 0, for calms that were recorded just below it.
    given : str or sequence of str, optional
        The parents, at most two.

    Examples
    --------
    >>> import pyecx as ec
    >>> tz = ec.fit(ec.presets.example_record(years=2), "flexible").variables["tz"]
    >>> tz
    <SplineDistribution: positive, given hs>
    >>> median = tz.ppf(0.5, 3.0)  # at hs = 3 m
    >>> round(float(tz.cdf(median, 3.0)), 6)
    0.5
    """

    stored: ClassVar[dict[str, Any]] = {
        "given": list[str],
        "kinds": list[str],
        "spans": np.ndarray,
        "shifts": np.ndarray,
        "growth": np.ndarray,
        "calm": float,
        "least": float,
        "location": np.ndarray,
        "scale": np.ndarray,
        "coefficients": np.ndarray,
    }
    kinds: tuple[str, ...]

    def __init__(
        self,
        *,
        kinds: Sequence[str],
        spans: ArrayLike,
        coefficients: ArrayLike,
        location: ArrayLike,
        scale: ArrayLike,
        shifts: ArrayLike,
        growth: ArrayLike,
        calm: float,
        least: float = 0.0,
        given: Given = None,
    ) -> None:
        super().__init__(given or None)
        if len(kinds) != 1 + len(self.given):
            raise ValueError(
                f"kinds must be the variable's and one for each of {self.given}, got {kinds}"
            )
        arrays = {"spans": spans, "coefficients": coefficients, "location": location}
        arrays |= {"scale": scale, "shifts": shifts, "growth": growth}
        self._set(**{name: np.array(value, dtype=np.float64) for name, value in arrays.items()})
        self._set(kinds=tuple(kinds), calm=_checks.number("calm", calm))
        self._set(least=_checks.number("least", least))
        self._spline()

    def _spline(self) -> Spline:
        """Raises ValueError unless the numbers define a distribution."""
        return Spline(**{name: self.__dict__[name] for name in _FIELDS})

    @cached_property
    def _family(self) -> SplineKernel:  # type: ignore[override]
        return SplineKernel(self._spline())

    def _definition(self) -> dict[str, Any]:
        return {name: np.asarray(self.__dict__[name]).tolist() for name in self.stored}

    def __repr__(self) -> str:
        given = f", given {' and '.join(self.given)}" if self.given else ""
        return f"<SplineDistribution: {self.kinds[0]}{given}>"
