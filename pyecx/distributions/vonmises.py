"""The von Mises distribution of a direction."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

from ecore.distributions import Family, Shifted, VonMisesFamily
from pyecx import _checks
from pyecx.distributions.base import Given, Parameter, Requirement, Term
from pyecx.distributions.tabulated import TabulatedDistribution


class VonMises(TabulatedDistribution):
    """A direction whose density is proportional to ``exp(kappa cos(x - mean))`` (eq. A.3).

    Parameters
    ----------
    mean : float, Form or callable
        In radians.
    kappa : float, Form or callable
        The concentration, from 0, which is uniform.
    start : float, optional
        The lower end of the turn, in radians: 0 suits directions recorded from 0 to 2 pi.
        By default the turn is centred on ``mean``.
    given : str or sequence of str, optional
        The earlier variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> f"{ec.VonMises(0, 20).sf(2.5):.0e}"
    '4e-17'
    """

    requirements: ClassVar[Mapping[str, Requirement]] = {"mean": "finite", "kappa": "non-negative"}

    def __init__(
        self, mean: Parameter, kappa: Parameter, *, start: float | None = None, given: Given = None
    ) -> None:
        turn = {} if start is None else {"start": _checks.number("VonMises start", start)}
        super().__init__(given, mean=mean, kappa=kappa, **turn)

    @cached_property
    def _family(self) -> Family:  # type: ignore[override]
        if self.given and not (callable(self.kappa) or "start" in self.parameters):
            # Only the mean varies, so one table of x - mean serves.
            return Shifted(VonMises(0.0, self.kappa)._table)
        return VonMisesFamily(centred="start" not in self.parameters)

    def _terms(self) -> list[Term]:
        return super()._terms()[: self._family.n_parameters]
