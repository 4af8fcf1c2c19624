"""A direct sampling contour, and the reasons to doubt one."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ecore.types import Array
from pyecx.contours.polytope import PolytopeContour
from pyecx.models.base import Model

Estimator = Literal["full", "tail", "quadrature"]

#: With fewer points beyond a half-space, its probability is uncertain by over 30 %.
_FEW_BEYOND = 10
#: As a share of the contour's size: a hundred times the quadrature's usual error.
_QUADRATURE_TOLERANCE = 1e-5


class DSContour(PolytopeContour):
    """A direct sampling contour, as ``ds_contour`` returns it.

    Attributes
    ----------
    directions : (m, d) ndarray
        Unit vectors, in the variables' own units.
    offsets : (m,) ndarray
        The value of ``x @ direction`` that is exceeded with probability alpha.
    standard_error : (m,) ndarray
        Of each offset, for independent rows. For "quadrature", a bound on its error.
    estimator : {"full", "tail", "quadrature"}
        How the offsets were found: "full" for a user's sample.
    n_samples : int or None
        The size of the sample; None for "quadrature".
    seed : int or None
        The seed that draws the same sample again; None where nothing was drawn.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.ds_contour(ec.presets.vanem2012(), 1e-2, directions=4)
    >>> contour.estimator, contour.directions[0].tolist()
    ('quadrature', [1.0, 0.0])
    >>> contour.offsets.round(2).tolist()
    [8.73, 10.92, -1.01, -4.05]
    """

    directions: Array
    offsets: Array
    standard_error: Array
    estimator: Estimator
    n_samples: int | None
    seed: int | None


@dataclass(frozen=True)
class Origin:
    """What the contours of several alphas have in common."""

    model: Model | None
    names: tuple[str, ...]
    directions: Array
    widths: Array
    estimator: Estimator
    n_samples: int | None
    seed: int | None

    def contour(self, alpha: float, offsets: Array, errors: Array) -> DSContour:
        if not np.isfinite(offsets).all():
            raise ValueError("the sample's values must be small enough to add without overflow")
        planes = np.column_stack([self.directions, offsets])
        contour = DSContour(alpha, self.names, planes, self.widths, self.model)
        contour._set(directions=self.directions, offsets=offsets.copy(), seed=self.seed)
        contour._set(
            standard_error=errors.copy(), estimator=self.estimator, n_samples=self.n_samples
        )
        return contour


def doubt_about(contour: DSContour) -> str | None:
    place = f"at alpha = {contour.alpha:g}"
    if contour._polytope.empty:
        return (
            f"the DS contour is empty {place}: no point lies in every half-space. Its offsets "
            "hold, but its points only mark the place that comes nearest. Use a smaller alpha"
        )
    if contour.n_samples is None:
        spread = contour._polytope.extent(contour.directions)
        if (worst := (contour.standard_error / spread).max()) > _QUADRATURE_TOLERANCE:
            return (
                f"the DS offsets {place} are only good to {worst:.1g} of the contour's size; "
                "compare them with those of estimator='tail'"
            )
    elif contour.n_samples * contour.alpha < _FEW_BEYOND - 1e-9:
        return (
            f"only {contour.n_samples * contour.alpha:.2g} of {contour.n_samples:,} points lie "
            f"beyond each half-space {place}, so the DS contour is noisy and biased inwards"
        )
    return None
