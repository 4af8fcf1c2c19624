"""The largest response along a contour: the contour method's estimate of the long-term one."""

import warnings
import weakref
from dataclasses import dataclass
from typing import Any

from ecore.response import SphereImage, Surface, largest, largest_on
from ecore.types import Array, PointMap
from pyecx import _checks, _html
from pyecx._names import label
from pyecx.contours.base import Contour
from pyecx.contours.rosenblatt import SphereContour
from pyecx.errors import AccuracyWarning
from pyecx.exceedance._integration import check_contour
from pyecx.response._callable import check_order, describe_state
from pyecx.response._kinds import deterministic, short_term

#: A sweep over designs searches one contour many times.
_SURFACES: weakref.WeakKeyDictionary[Contour, Surface] = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class MaxResponse:
    """The largest response on a contour. It converts with ``float()``.

    Attributes
    ----------
    value : float
        The response, in its own unit.
    point : (d,) ndarray
        The sea state that causes it, in the variables' units.
    names : tuple of str
        The variables.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
    >>> print(f"{ec.max_response(contour, lambda hs, tz: hs):.2f}")
    15.50
    """

    value: float
    point: Array
    names: tuple[str, ...]

    def __post_init__(self) -> None:
        self.point.flags.writeable = False

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def __str__(self) -> str:
        return f"{self.value:.7g} at {describe_state(self.names, self.point)}"

    def _repr_html_(self) -> str:
        header = ["Response", *map(label, self.names)]
        return _html.table("Largest response on the contour", header, [[self.value, *self.point]])


def _surface(contour: Contour) -> Surface:
    # The contour is the key under which its surface is kept, so the surface must not hold it.
    own = weakref.proxy(contour)
    if isinstance(contour, SphereContour):
        maps = contour.model.maps
        return SphereImage(
            contour.points,
            lambda x: own._excess(x),
            contour.radius,
            maps.from_normal,
            maps.to_normal,
        )
    rings = contour.parts if contour.n_dim == 2 else []
    noise = 0.0 if contour.model is None else contour.model.maps.noise
    return Surface(contour.points, rings, lambda x: own._excess(x), lambda x: own._snap(x), noise)


def on_surface(contour: Contour, function: PointMap) -> float:
    """The maximum, with no look inside."""
    return largest_on(_surface(contour), function).value


def checked_maximum(contour: Contour, response: Any, function: PointMap) -> MaxResponse:
    """The maximum of a response's `deterministic` function, with its warnings.

    Call it from a public function itself.
    """
    if contour not in _SURFACES:
        _SURFACES[contour] = _surface(contour)
    on, inside = largest(_SURFACES[contour], function)
    if (random := short_term(response, contour.names)) is not None:
        random.check_governing(on.point[list(random.columns)])
    if not on.converged:
        warnings.warn(
            f"the largest response on the {contour.method.upper()} contour may be above "
            f"{on.value:.7g}: narrow ridges meet at {describe_state(contour.names, on.point)}, "
            "and the search along them was still rising when it stopped",
            AccuracyWarning,
            stacklevel=3,
        )
    if inside.value > on.value + 1e-6 * abs(on.value):
        warnings.warn(
            f"the response is larger inside the {contour.method.upper()} contour "
            f"({inside.value:.7g} at {describe_state(contour.names, inside.point)}) than on it "
            f"({on.value:.7g}), so the contour misses the worst sea states: use long_term_response",
            AccuracyWarning,
            stacklevel=3,
        )
    return MaxResponse(on.value, on.point.copy(), contour.names)


def max_response(contour: Contour, response: Any, *, fractile: float = 0.5) -> MaxResponse:
    """The largest response on a contour, refined between its points, and where it occurs.

    Parameters
    ----------
    contour : Contour
        Any contour, of a model or of a record.
    response : callable, Distribution or linear response
        As for ``failure_probability``. It is asked only for sea states on and inside the contour.
    fractile : float, default 0.5
        Of a random response, the probability that its largest value in a sea state stays below the
        value that is taken.

    Returns
    -------
    MaxResponse
        The response ``value``, and the sea state ``point``.

    Warns
    -----
    AccuracyWarning
        If the response is larger inside the contour, or the search along a ridge did not end.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
    >>> largest = ec.max_response(contour, lambda hs, tz: hs / (1 + 0.1 * (tz - 9) ** 2))
    >>> round(largest.value, 2), largest.point.round(1).tolist()
    (10.32, [10.9, 9.7])
    """
    check_contour(contour)
    check_order(response, contour.names)
    fractile = _checks.number("fractile", fractile, 0, 1)
    return checked_maximum(contour, response, deterministic(response, contour.names, fractile))
