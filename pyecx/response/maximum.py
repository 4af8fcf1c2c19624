"""The largest response along a contour: the contour method's estimate of the long-term one."""

import warnings
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from ecore.response import Interior, Peak, Samples, Surface
from ecore.types import Array, PointMap
from pyecx import _checks
from pyecx.contours.base import Contour
from pyecx.errors import AccuracyWarning
from pyecx.exceedance._integration import check_contour
from pyecx.response._callable import check_order, describe_state
from pyecx.response._kinds import deterministic

#: A sweep over designs searches one contour many times.
_SAMPLES: WeakKeyDictionary[Contour, tuple[Samples, Interior]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class MaxResponse:
    """The largest response, `value`, and the sea state `point` that causes it."""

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


def _surface(contour: Contour) -> Surface:
    rings = contour.parts if contour.n_dim == 2 else []
    noise = 0.0 if contour.model is None else contour.model.maps.noise
    return Surface(contour.points, rings, contour._excess, contour._snap, noise)


def on_surface(contour: Contour, function: PointMap) -> Peak:
    """The maximum, with no look inside."""
    surface = _surface(contour)
    return surface.largest_on(function, surface.samples())


def checked_maximum(contour: Contour, function: PointMap) -> MaxResponse:
    """The maximum, with the warning. Call it from a public function itself."""
    surface = _surface(contour)
    if contour not in _SAMPLES:
        samples = surface.samples()
        _SAMPLES[contour] = samples, surface.interior(samples)
    on, inside = surface.largest(function, *_SAMPLES[contour])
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
    """The largest response on the contour, refined between its points, and where it occurs.

    `response` is as in `failure_probability`. Of a random response, the given `fractile` of its
    short-term distribution is taken. An AccuracyWarning says if the response is larger inside.
    """
    check_contour(contour)
    check_order(response, contour.names)
    fractile = _checks.number("fractile", fractile, 0, 1)
    return checked_maximum(contour, deterministic(response, contour.names, fractile))
