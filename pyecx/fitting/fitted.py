"""What every fitted model offers, whatever its kind."""

from collections.abc import Iterable, Mapping
from textwrap import shorten
from types import MappingProxyType
from typing import TYPE_CHECKING, Self

from pyecx import _html
from pyecx.models.base import Model
from pyecx.models.hierarchical import HierarchicalModel

if TYPE_CHECKING:
    from pyecx.fitting.structure import Structure
    from pyecx.fitting.variable import SliceEstimates


class Fitted(Model):
    """A model that also keeps how it was fitted. Everything that `fit` returns is one.

    Attributes
    ----------
    structure : Structure or str
        What was fitted: a description, or the name of a kind of model that has none.
    slices : mapping of str to SliceEstimates
        For each variable that was fitted in slices, the estimates behind its curves.
    state_hours : float or None
        The duration of the sea states that it was fitted to, where the data tell.
    notes : tuple of str
        What the fit had to leave out, adapt or repair.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.fit(ec.presets.example_record(years=2), "omae2020-hs-tz").state_hours
    1.0
    """

    structure: "Structure | str | None" = None
    slices: "Mapping[str, SliceEstimates]" = MappingProxyType({})
    state_hours: float | None = None
    notes: tuple[str, ...] = ()
    #: The notes that deserve a warning.
    _doubts: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        kind = f" ({self.structure})" if isinstance(self.structure, str) else ""
        hours = "" if self.state_hours is None else f", for sea states of {self.state_hours:g} h"
        variables = getattr(self, "variables", {})
        rows = [(name, ", ".join(d.given), shorten(repr(d), 400)) for name, d in variables.items()]
        return _html.table(
            f"Fitted model of {', '.join(self.names)}{kind}{hours}",
            ("Variable", "Given", "Distribution"),
            rows or [(", ".join(self.names), "", repr(self))],
            self.notes,
        )

    def _noted(self, doubts: Iterable[str] = (), remarks: Iterable[str] = ()) -> Self:
        """Add notes to a model that is still being fitted. Doubts also become warnings."""
        doubts = tuple(doubts)
        self._set(notes=(*self.notes, *doubts, *remarks), _doubts=self._doubts + doubts)
        return self

    def _noted_as(self, part: "Fitted") -> Self:
        """Take over the notes of a fit from which this model is made."""
        return self._noted(part._doubts, (n for n in part.notes if n not in part._doubts))


class FittedModel(Fitted, HierarchicalModel):
    """A fitted chain of conditional distributions: a `HierarchicalModel` that is `Fitted`.

    Examples
    --------
    >>> import pyecx as ec
    >>> model = ec.fit(ec.presets.example_record(years=2), "omae2020-hs-tz")
    >>> model.variables["tz"].given
    ('hs',)
    """
