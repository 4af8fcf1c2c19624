"""A confidence band round a contour."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ecore.types import Array
from pyecx._frozen import Frozen
from pyecx.contours.base import Contour
from pyecx.fitting.support import quantity


class Band(Frozen):
    """What `bootstrap` returns: the spread of a contour over refits to resampled data."""

    #: The contour of the fit to the data as they are.
    contour: Contour
    #: The contour of each refit that succeeded, in order; each has its `model`.
    contours: tuple[Contour, ...]
    #: The number of each refit that failed, with the reason.
    failures: tuple[tuple[int, str], ...]
    #: Reasons to doubt the band.
    notes: tuple[str, ...]
    level: float
    #: Consecutive rows in each resampled block.
    block_rows: int
    seed: int

    def __init__(
        self,
        contour: Contour,
        contours: Sequence[Contour],
        *,
        failures: Sequence[tuple[int, str]],
        notes: Sequence[str],
        level: float,
        block_rows: int,
        seed: int,
    ) -> None:
        self._set(contour=contour, contours=tuple(contours), failures=tuple(failures))
        self._set(notes=tuple(notes), level=level, block_rows=block_rows, seed=seed)

    @property
    def names(self) -> tuple[str, ...]:
        """The contour's variables."""
        return self.contour.names

    @property
    def n_refits(self) -> int:
        """The refits that were tried."""
        return len(self.contours) + len(self.failures)

    def _interval(self, side: int) -> dict[str, tuple[float, float]]:
        bounds = [contour.bounds[:, side] for contour in self.contours]
        low, high = np.quantile(bounds, [(1 - self.level) / 2, (1 + self.level) / 2], axis=0)
        return {name: (float(low[i]), float(high[i])) for i, name in enumerate(self.names)}

    @property
    def largest(self) -> dict[str, tuple[float, float]]:
        """For each variable, the confidence interval of its largest value on the contour."""
        return self._interval(1)

    @property
    def smallest(self) -> dict[str, tuple[float, float]]:
        """For each variable, the confidence interval of its smallest value on the contour."""
        return self._interval(0)

    @cached_property
    def _envelopes(self) -> tuple[list[Array], list[Array]]:
        from ecore.fitting import envelopes

        if len(self.names) != 2:
            raise ValueError(
                f"a band's edges need two variables, got {self.names}: use project() first"
            )
        inner, outer = envelopes([c.parts for c in self.contours], (1 - self.level) / 2)
        for ring in inner + outer:
            ring.flags.writeable = False
        return inner, outer

    @property
    def inner(self) -> list[Array]:
        """Rings round the points inside at least (1 + level) / 2 of the contours, in 2-D."""
        return list(self._envelopes[0])

    @property
    def outer(self) -> list[Array]:
        """Rings round the points inside more than (1 - level) / 2 of the contours, in 2-D."""
        return list(self._envelopes[1])

    def project(self, *names: str) -> "Band":
        """The band of the contours' projections on some of the variables."""
        return Band(
            self.contour.project(*names),
            [contour.project(*names) for contour in self.contours],
            failures=self.failures,
            notes=self.notes,
            level=self.level,
            block_rows=self.block_rows,
            seed=self.seed,
        )

    def to_dict(self) -> dict[str, Any]:
        """The settings, the intervals and the failures, ready for JSON."""
        return {
            "method": self.contour.method,
            "alpha": self.contour.alpha,
            "level": self.level,
            "n_refits": self.n_refits,
            "block_rows": self.block_rows,
            "seed": self.seed,
            "largest": {name: list(ends) for name, ends in self.largest.items()},
            "smallest": {name: list(ends) for name, ends in self.smallest.items()},
            "failures": [{"refit": i, "reason": reason} for i, reason in self.failures],
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        lines = [
            f"{100 * self.level:g} % band of the {self.contour.method.upper()} contour at alpha = "
            f"{self.contour.alpha:.3g}, from {len(self.contours):,} refits in blocks of "
            f"{self.block_rows:,} rows"
        ]
        for (name, (low, high)), value in zip(
            self.largest.items(), self.contour.bounds[:, 1], strict=True
        ):
            lines.append(f"  largest {name}: {quantity(value, name)} ({low:.4g} to {high:.4g})")
        return "\n".join([*lines, *(f"  {note}" for note in self.notes)])
