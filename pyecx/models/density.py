"""A joint model given by its density alone."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecore.maps import MAX_DIM, NoDensityError, NumericMaps, integrate_density
from ecore.types import Array
from pyecx import _checks
from pyecx._arguments import misnamed
from pyecx._frozen import Frozen
from pyecx.dependence import floats
from pyecx.models._rows import check_rows, probe_points
from pyecx.models._warn import warn_caller
from pyecx.models.base import Model

#: A total this close to 1 is put down to rounded constants or to tails beyond the bounds.
_TOTAL_TOLERANCE = 1e-3
#: A relative error of the total beyond which the quadrature has not converged.
_UNRESOLVED = 1e-4
#: The share of alpha that the bounds may cut off: the tightest default tolerance of any method.
_CUT_SHARE = 1e-3


class DensityModel(Model):
    """A joint distribution of one to three variables, from its density.

    Parameters
    ----------
    pdf : callable
        It takes one array for each variable, in the order of ``bounds``, and is NumPy-vectorised.
    bounds : mapping of str to (float, float)
        Each variable's lower and upper limit, which may be infinite. Outside, the density is 0.

    Attributes
    ----------
    integral : float
        That of ``pdf`` within the bounds, by which it is divided.

    Warns
    -----
    AccuracyWarning
        If the integral is more than 0.1 % from 1, or ``pdf`` names its arguments in another order.
        A function that uses the model warns if the bounds cut off more than 0.1 % of its alpha.

    Examples
    --------
    >>> import pyecx as ec
    >>> import numpy as np
    >>> model = ec.DensityModel(lambda a, b: np.exp(-a - b), {"a": (0, np.inf), "b": (0, np.inf)})
    >>> model.from_normal([0, 0]).round(4)  # ln 2
    array([[0.6931, 0.6931]])
    """

    bounds: Mapping[str, tuple[float, float]]
    integral: float
    _density: "_Density"
    #: The probability beyond the lower and the upper bound of each variable.
    _cut_off: Array

    def __init__(
        self, pdf: Callable[..., ArrayLike], bounds: Mapping[str, tuple[float, float]]
    ) -> None:
        if not callable(pdf):
            raise TypeError(f"pdf must be a function of one array a variable, got {pdf!r}")
        if not isinstance(bounds, Mapping):
            raise TypeError(f"bounds must map names to (low, high), got {bounds!r}")
        if len(bounds) > MAX_DIM:
            raise ValueError(
                f"bounds must hold at most the limit of {MAX_DIM} variables for a DensityModel, "
                f"got {len(bounds)}; a HierarchicalModel takes more"
            )
        names = _checks.variable_names(bounds, "bounds")
        limits = {name: _limits(name, bounds[name]) for name in names}
        if doubt := misnamed("pdf", pdf, names):
            warn_caller(doubt)
        density = _Density(pdf, names, np.array(list(limits.values())))
        try:
            integrals, cut_off = integrate_density(density.logs, density, density.limits)
        except NoDensityError as error:
            raise ValueError(density.fault(error.point)) from None
        integral = math.exp(min(integrals.first.log_total, 709.0))
        if not integrals.converges:
            raise ValueError(f"pdf must have a finite integral within the bounds {limits}")
        if abs(integral - 1) > _TOTAL_TOLERANCE:
            warn_caller(
                f"pdf integrates to {integral:.6g} within its bounds, not 1, and has been divided "
                "by that. If it should integrate to 1, the bounds cut off some of it or are too "
                "wide for a narrow part to be found"
            )
        elif integrals.first.error > _UNRESOLVED:
            warn_caller(f"pdf is too rough to integrate to better than {integrals.first.error:.1g}")
        maps = NumericMaps(integrals)
        check_rows("pdf", pdf, probe_points(maps))
        self._set(names=names, bounds=limits, integral=integral, maps=maps, _density=density)
        self._set(_cut_off=cut_off)

    def _doubt(self, alpha: float) -> str | None:
        lost = float(self._cut_off.sum())
        if lost <= _CUT_SHARE * alpha:
            return None
        column, side = divmod(int(self._cut_off.argmax()), 2)
        name = self.names[column]
        return (
            f"the bounds of the DensityModel cut off a probability of about {lost:.1g}, most of it "
            f"beyond {name} = {self.bounds[name][side]:g}, so a result at a probability of "
            f"{alpha:.3g} may be wrong: widen the bounds, which may be infinite"
        )

    def _described(self, name: str) -> list[str]:
        low, high = self.bounds[name]
        return ["", f"by its density, from {low:g} to {high:g}"]

    def __repr__(self) -> str:
        return f"DensityModel({self._density.pdf!r}, {dict(self.bounds)!r})"


def _limits(name: str, pair: Any) -> tuple[float, float]:
    ends = tuple(pair) if isinstance(pair, tuple | list | np.ndarray) else ()
    if len(ends) != 2 or not all(isinstance(end, Real) for end in ends):
        raise TypeError(f"bounds of {name!r} must be two numbers, (low, high), got {pair!r}")
    if not ends[0] < ends[1]:
        raise ValueError(f"bounds of {name!r} must have low below high, got {pair!r}")
    return float(ends[0]), float(ends[1])


class _Density(Frozen):
    """The log of a user's pdf. Far out, a formula may reach inf * 0: NaN there counts as 0."""

    pdf: Callable[..., ArrayLike]
    names: tuple[str, ...]
    limits: Array

    def __init__(
        self, pdf: Callable[..., ArrayLike], names: tuple[str, ...], limits: Array
    ) -> None:
        self._set(pdf=pdf, names=names, limits=limits)

    def values(self, x: Array) -> Array:
        try:
            with np.errstate(all="ignore"):
                values = floats(self.pdf(*np.array(x.T, order="C")))
            return values if values.shape == (len(x),) else np.broadcast_to(values, len(x))
        except Exception as error:
            raise ValueError(
                f"pdf must be a NumPy-vectorised function of {', '.join(self.names)}, but on "
                f"arrays it gave {type(error).__name__}: {error}"
            ) from error

    def fault(self, point: Array | None) -> str:
        """The message for a `NoDensityError`."""
        if point is None:
            return (
                "pdf must be positive somewhere within the bounds, but no such place was found; "
                "give bounds that fit it more closely"
            )
        place = ", ".join(f"{n} = {x:g}" for n, x in zip(self.names, point, strict=True))
        return (
            "pdf must be a non-negative number within the bounds, got "
            f"{self.values(point[None])[0]:g} at {place}"
        )

    def logs(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.log(self.values(x))

    def __call__(self, x: Array) -> Array:
        inside = np.ones(len(x), bool)
        for column, (low, high) in zip(x.T, np.clip(self.limits, -1e300, 1e300), strict=True):
            if not low <= column.min(initial=high) or column.max(initial=low) > high:
                inside &= (column >= low) & (column <= high)
        if inside.all() and len(x):
            return np.fmax(self.logs(x), -np.inf)
        logs = np.full(len(x), -np.inf)
        if inside.any():
            logs[inside] = np.fmax(self.logs(x[inside]), -np.inf)
        return logs
