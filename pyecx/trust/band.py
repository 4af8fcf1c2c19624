"""A confidence band round a contour."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ecore.fitting import confidence_interval, expanded_tail
from ecore.types import Array
from pyecx import _html
from pyecx._frozen import Frozen
from pyecx.contours.base import Contour
from pyecx.fitting.support import quantity


class Band(Frozen):
    """What `bootstrap` returns: the spread of a contour over refits to resampled data.

    Attributes
    ----------
    contour : Contour
        The contour of the fit to the data as they are.
    contours : tuple of Contour
        The contour of each refit that succeeded, in order. Each has its ``model``.
    failures : tuple of (int, str)
        The number of each refit that failed, with the reason.
    notes : tuple of str
        Reasons to doubt the band.
    level : float
        The confidence level.
    block_rows : int
        Consecutive rows in each resampled block.
    n_blocks : float
        How many such blocks the record holds. The fewer, the wider the intervals.
    seed : int
        Gives the same band again.

    Examples
    --------
    >>> import pyecx as ec
    >>> band = ec.bootstrap(ec.presets.example_record(years=2), "pca", 1e-4, n_refits=10)
    >>> band.names, band.n_refits
    (('hs', 'tz'), 10)
    """

    contour: Contour
    contours: tuple[Contour, ...]
    failures: tuple[tuple[int, str], ...]
    notes: tuple[str, ...]
    level: float
    block_rows: int
    n_blocks: float
    seed: int
    #: The contours of fits that each leave out one part of the record.
    _jackknife: tuple[Contour, ...]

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
        n_blocks: float = math.inf,
        jackknife: Sequence[Contour] = (),
    ) -> None:
        self._set(n_blocks=n_blocks, _jackknife=tuple(jackknife))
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
        refits, jackknife = (
            np.reshape([contour.bounds[:, side] for contour in group], (-1, len(self.names)))
            for group in (self.contours, self._jackknife)
        )
        estimate = self.contour.bounds[:, side]
        low, high = confidence_interval(estimate, refits, jackknife, self.n_blocks, self.level)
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
        tail = expanded_tail(len(self.contours), self.n_blocks, self.level)
        inner, outer = envelopes([c.parts for c in self.contours], tail)
        for ring in inner + outer:
            ring.flags.writeable = False
        return inner, outer

    @property
    def inner(self) -> list[Array]:
        """Rings round the points inside nearly all of the contours, each (n, 2). For 2-D only."""
        return list(self._envelopes[0])

    @property
    def outer(self) -> list[Array]:
        """Rings round the points inside more than a few of the contours. For 2-D only."""
        return list(self._envelopes[1])

    def project(self, *names: str) -> "Band":
        """The band of the contours' projections on some of the variables.

        Parameters
        ----------
        *names : str
            The variables to keep.

        Returns
        -------
        Band

        Examples
        --------
        >>> import pyecx as ec
        >>> band = ec.bootstrap(ec.presets.example_record(years=2), "wind-hs-tz", 0.01, n_refits=2)
        >>> band.project("hs", "tz").names
        ('hs', 'tz')
        """
        return Band(
            self.contour.project(*names),
            [contour.project(*names) for contour in self.contours],
            failures=self.failures,
            notes=self.notes,
            level=self.level,
            block_rows=self.block_rows,
            seed=self.seed,
            n_blocks=self.n_blocks,
            jackknife=[contour.project(*names) for contour in self._jackknife],
        )

    def to_dict(self) -> dict[str, Any]:
        """The settings, the intervals and the failures, ready for JSON.

        Returns
        -------
        dict

        Examples
        --------
        >>> import pyecx as ec
        >>> band = ec.bootstrap(ec.presets.example_record(years=2), "pca", 1e-4, n_refits=5)
        >>> band.to_dict()["n_refits"]
        5
        """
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

    def _title(self) -> str:
        return (
            f"{100 * self.level:g} % band of the {self.contour.method.upper()} contour at alpha = "
            f"{self.contour.alpha:.3g}, from {len(self.contours):,} refits in blocks of "
            f"{self.block_rows:,} rows"
        )

    def _rows(self) -> list[tuple[str, str, float, float]]:
        values = dict(zip(self.names, self.contour.bounds[:, 1], strict=True))
        return [(name, quantity(values[name], name), *ends) for name, ends in self.largest.items()]

    def __repr__(self) -> str:
        rows = ("largest {}: {} ({:.4g} to {:.4g})".format(*row) for row in self._rows())
        return "\n  ".join([self._title(), *rows, *self.notes])

    def _repr_html_(self) -> str:
        header = ("Variable", "Largest", "From", "To")
        return _html.table(self._title(), header, self._rows(), self.notes)
