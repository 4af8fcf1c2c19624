"""What the integrals over a model share: their options, their variables and their warning."""

import warnings
from collections.abc import Sequence
from typing import Any

from ecore.exceedance import Result, Settings
from pyecx import _checks
from pyecx.contours.base import Contour
from pyecx.errors import AccuracyWarning
from pyecx.estimate import Estimate
from pyecx.models.base import Model

#: The default tolerance where directions are integrated by rule, and where they are sampled.
FINE, COARSE = 1e-6, 1e-3
_STEPS = {1: 0.01, 2: 0.1}


def settings(n_dim: int, rtol: Any, seed: Any, resolution: Any = None) -> Settings:
    """The checked options, with the defaults for that many dimensions."""
    if rtol is None:
        rtol = FINE if n_dim <= 2 else COARSE
    if resolution is None:
        resolution = _STEPS.get(n_dim, 0.25)
    return Settings(
        rtol=_checks.number("rtol", rtol, 1e-12, 0.1, closed=True),
        step=_checks.number(
            "resolution", resolution, 0.002 if n_dim <= 2 else 0.05, 0.5, closed=True
        ),
        seed=0 if seed is None else _checks.seed(seed),
    )


def check_contour(contour: Any) -> None:
    if not isinstance(contour, Contour):
        raise TypeError(f"contour must be one pyecx contour, got {type(contour).__name__}")


def columns(contour: Contour, model: Model) -> list[int]:
    """Where the model keeps each of the contour's variables."""
    if set(contour.names) <= set(model.names):
        return [model.names.index(name) for name in contour.names]
    # A contour of a bare array has only positions to go by.
    unnamed = contour.names == tuple(f"x{i + 1}" for i in range(contour.n_dim))
    if unnamed and contour.n_dim == model.n_dim:
        return list(range(model.n_dim))
    raise ValueError(
        f"model must have the contour's variables ({', '.join(contour.names)}), "
        f"got {', '.join(model.names)}"
    )


def estimates(results: Sequence[Result], what: str, *, slack: float = 1.0) -> list[Estimate]:
    """The results, with one warning if any error is above `slack` times its tolerance.

    Call it from the public function itself, so that the warning points at the user's line.
    """
    found = [Estimate(result.value, result.error) for result in results]
    missed = [i for i, result in enumerate(results) if result.error > slack * result.tolerance]
    if missed:
        others = f" ({len(missed) - 1} more missed theirs)" if len(missed) > 1 else ""
        warnings.warn(
            f"{what} is {found[missed[0]]}, which misses the tolerance of "
            f"{slack * results[missed[0]].tolerance:.2g}{others}: the function is too rough, "
            "or has features too narrow, for the work and the precision that are allowed",
            AccuracyWarning,
            stacklevel=3,
        )
    return found
