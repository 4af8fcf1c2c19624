"""A confidence band round a Direct-IFORM contour."""

from typing import Any

from ecore.types import Array
from pyecx._frozen import Frozen
from pyecx._names import unit
from pyecx.contours.base import Contour


class StormBand(Frozen):
    """The contours of the lower and the upper ends of each direction's interval.

    `StormContour.band` makes one, and `pyecx.plot.band` draws it. The level holds for each
    direction alone, not for all of them at once.

    Attributes
    ----------
    contour : Contour
        The contour itself.
    lower, upper : Contour
        The band's edges, in any number of variables.
    offsets : (m, 2) ndarray or None
        The interval of each of the contour's ``offsets``. None for a projection.
    level : float
        The probability that an interval holds the true return value.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.direct_iform_contour(ec.presets.example_record(years=5), return_period=10)
    >>> low, high = contour.band().largest["hs"]
    >>> bool(low < contour.bounds[0, 1] < high)
    True
    """

    contour: Contour
    lower: Contour
    upper: Contour
    offsets: Array | None
    level: float

    def __init__(
        self, contour: Contour, lower: Contour, upper: Contour, offsets: Array | None, level: float
    ) -> None:
        self._set(contour=contour, lower=lower, upper=upper, offsets=offsets, level=level)

    @property
    def names(self) -> tuple[str, ...]:
        """The contour's variables."""
        return self.contour.names

    @property
    def inner(self) -> list[Array]:
        """In two variables, the ring of ``lower``."""
        return self.lower.parts

    @property
    def outer(self) -> list[Array]:
        """In two variables, the ring of ``upper``."""
        return self.upper.parts

    def _between(self, low: Array, high: Array) -> dict[str, tuple[float, float]]:
        return dict(zip(self.names, zip(low.tolist(), high.tolist(), strict=True), strict=True))

    @property
    def largest(self) -> dict[str, tuple[float, float]]:
        """For each variable, its largest value on ``lower`` and on ``upper``."""
        return self._between(self.lower.bounds[:, 1], self.upper.bounds[:, 1])

    @property
    def smallest(self) -> dict[str, tuple[float, float]]:
        """For each variable, its smallest value on ``upper`` and on ``lower``."""
        return self._between(self.upper.bounds[:, 0], self.lower.bounds[:, 0])

    def project(self, *names: str) -> "StormBand":
        """The band of the contour's projection.

        Parameters
        ----------
        *names : str
            The variables to keep, in order.

        Returns
        -------
        StormBand

        Examples
        --------
        >>> import pyecx as ec
        >>> contour = ec.direct_iform_contour(ec.presets.example_record(years=5), return_period=10)
        >>> contour.band().project("tz", "hs").names
        ('tz', 'hs')
        """
        contour, lower, upper = (c.project(*names) for c in (self.contour, self.lower, self.upper))
        return StormBand(contour, lower, upper, None, self.level)

    def to_dict(self) -> dict[str, Any]:
        """The level and each variable's intervals.

        Returns
        -------
        dict
            Ready for JSON.

        Examples
        --------
        >>> import pyecx as ec
        >>> contour = ec.direct_iform_contour(ec.presets.example_record(years=5), return_period=10)
        >>> list(contour.band().to_dict())
        ['method', 'alpha', 'level', 'largest', 'smallest']
        """
        return {
            "method": self.contour.method,
            "alpha": self.contour.alpha,
            "level": self.level,
            "largest": {name: list(ends) for name, ends in self.largest.items()},
            "smallest": {name: list(ends) for name, ends in self.smallest.items()},
        }

    def __repr__(self) -> str:
        lines = [f"{100 * self.level:g} % band of {self.contour!r}"]
        for (name, (low, high)), value in zip(
            self.largest.items(), self.contour.bounds[:, 1], strict=True
        ):
            size = f"{value:.4g} {unit(name)}".rstrip()
            lines.append(f"  largest {name}: {size} ({low:.4g} to {high:.4g})")
        return "\n".join(lines)
