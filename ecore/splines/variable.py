"""What is known of a variable before its data are seen."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecore.splines.spline import Kind
from ecore.types import Array


@dataclass(frozen=True)
class Variable:
    """A variable's kind, and how it may behave beyond its data."""

    kind: Kind
    #: The ends of a periodic variable's turn.
    turn: tuple[float, float] = (0.0, 360.0)
    #: For each parent, the least and the most slope of the location above that parent's data.
    growth: tuple[tuple[float, float], ...] = ()
    #: Whether the tail closes soon above the largest observation, as a wave period's does.
    ceiling: bool = False
    #: For a wave period: which parent is the wave height, and the most that each period can carry.
    breaking: tuple[int, Callable[[Array], Array]] | None = None
    #: The lowest value that was recorded for a calm of a positive variable: 0 or just below.
    least: float = 0.0

    def wrap(self, x: Array) -> Array:
        """The values, within the turn if they are periodic."""
        if self.kind != "periodic":
            return x
        low, high = self.turn
        return x - (high - low) * np.floor((x - low) / (high - low))
