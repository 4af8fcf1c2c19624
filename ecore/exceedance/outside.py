"""The probability outside a surface, from an excess that is at most zero inside it."""

import math
import sys

import numpy as np

from ecore.exceedance.cells import CORNERS
from ecore.exceedance.field import Field
from ecore.exceedance.integral import Integral, Result, Settings
from ecore.types import Array

#: The least excess that is more than rounding where it is not a distance, as on a flat density.
_PLATEAU = 1e-13
#: A smooth tail changes by at most this many times the excess, as a share of itself.
_STEEPEST = 100.0
#: What moving the surface may do to the probability, as a share of the tolerance.
_HARMLESS = 0.01


def outside_probability(
    field: Field, settings: Settings, expected: float, margin: float, vertices: Array | None
) -> Result:
    """The probability of an excess above zero, of which `expected` is a guess.

    An excess up to `margin` counts as zero where that makes no difference. It does make one where
    the surface runs along an edge of the support at which the density is infinite. `vertices` are
    given for a polytope, whose excess is a share of its size.
    """
    lowest, rounding = _PLATEAU, _PLATEAU / 2
    if vertices is not None:
        sizes = np.abs(vertices).max(axis=0) / np.ptp(vertices, axis=0)
        lowest, rounding = 0.0, 2 * sys.float_info.epsilon * max(float(sizes.max()), 1.0)
        if field.n_dim == 2:
            # A polygon has no holes for a fine scan to find, but each corner needs about two rays.
            n_rays = min(max(round(2.25 * len(vertices)), 160), 1024)
            settings = settings._replace(step=0.35, n_rays=n_rays)
    integral = Integral(field, settings, CORNERS)

    # Beside such an edge the excess levels off, and the probability there lies within its limit.
    limit = integral.flattest(0.0, expected)
    steepness = max(_STEEPEST, 1 / limit if limit else math.inf)
    level = margin if margin * steepness <= max(_HARMLESS * settings.rtol, 2e-7) else lowest
    (result,) = integral.probabilities([level], expected)
    shift = level + rounding
    if level == margin or shift * steepness <= _HARMLESS * settings.rtol:
        return result._replace(error=result.error + shift * steepness * result.value)
    beside = integral.probabilities([level - rounding, level + rounding], expected)
    return result._replace(error=result.error + max(abs(r.value - result.value) for r in beside))
