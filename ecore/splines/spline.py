"""The numbers that define one variable's distribution, given up to two others."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecore.types import Array

Kind: TypeAlias = Literal["positive", "signed", "periodic"]

#: Takes four neighbouring coefficients of a uniform cubic B-spline to the powers 0 to 3.
POWERS = np.array([[1, -3, 3, -1], [4, 0, -6, 3], [1, 3, 3, -3], [0, 0, 0, 1]]) / 6


@dataclass(frozen=True, eq=False)
class Spline:
    """Uniform cubic B-splines for a location, a scale and a rising function H.

    With y the variable, or its logarithm if it is positive, H((y - location) / scale) is its
    normal score; beyond the knots H goes on straight. For a periodic variable H is the
    probability from the start of the turn. All three depend on the parents' coordinates:
    log(x + shift) for a positive parent, and otherwise x. Beyond a parent's knots they stay as at
    the edge, but for the location's `growth`.
    """

    #: The variable's kind, then its parents'.
    kinds: tuple[Kind, ...]
    #: The first and the last knot for each of those.
    spans: Array
    #: Of H: an axis for each parent, and last one for the variable.
    coefficients: Array
    location: Array
    scale: Array
    #: For each parent.
    shifts: Array
    #: The slope of the location above each parent's knots.
    growth: Array
    #: The value that a recorded 0 of a positive variable stands for.
    calm: float
    #: Values from this up to 0 are calms too, which noise has left below 0.
    least: float = 0.0

    def __post_init__(self) -> None:
        """The kernel reads the arrays unchecked, and they may come from a file."""
        n, shape = len(self.kinds), self.coefficients.shape
        if not 1 <= n <= 3 or any(kind not in get_args(Kind) for kind in self.kinds):
            raise ValueError(f"kinds must be 1 to 3 of {get_args(Kind)}, got {self.kinds}")
        if len(shape) != n or min(shape) < 4:
            raise ValueError(f"coefficients must have {n} axes of 4 or more, got shape {shape}")
        rows, parents = shape[:-1], (n - 1,)
        wanted = {"coefficients": shape, "spans": (n, 2), "location": rows, "scale": rows}
        wanted |= {"shifts": parents, "growth": parents, "calm": (), "least": ()}
        for name, size in wanted.items():
            value = np.asarray(getattr(self, name))
            if value.shape != size:
                raise ValueError(f"{name} must have shape {size}, got {value.shape}")
            if not np.isfinite(value).all():
                raise ValueError(f"{name} must be finite")
        for name in ("coefficients", "spans"):
            if (np.diff(getattr(self, name)) <= 0).any():
                raise ValueError(f"each row of {name} must rise")
        if self.scale.min() <= 0 or self.calm < 0 or (self.shifts < 0).any():
            raise ValueError("scale must be positive, and shifts and calm not negative")
        if self.least > 0:
            raise ValueError(f"least must be 0 or below, got {self.least}")
        if self.kinds[0] == "periodic":
            ends = self.cubics()[:, [0, -1], 0]
            moved = self.location.any() or self.growth.any() or (self.scale != 1).any()
            if moved or np.abs(ends - [0, 1]).max() > 1e-9:
                raise ValueError(
                    "a periodic variable's spline must rise from 0 to 1, with location 0, "
                    "growth 0 and scale 1"
                )

    def cubics(self) -> Array:
        """H in powers of the position in a cell: (rows, cells + 2, 4), with the straight tails."""
        rows = self.coefficients.reshape(-1, self.coefficients.shape[-1])
        cells = sliding_window_view(rows, 4, axis=1) @ POWERS
        tails = np.zeros((2, len(rows), 1, 4))
        tails[0, :, 0, :2] = cells[:, 0, :2]
        tails[1, :, 0, :2] = rows[:, -3:] @ POWERS[:3, :2]
        return np.concatenate([tails[0], cells, tails[1]], axis=1)
