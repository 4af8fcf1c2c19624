"""From a user's choice of structure and variables to something that fits observations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from pyecx import _checks
from pyecx._columns import Table
from pyecx.fitting.described import fit_structure
from pyecx.fitting.fitted import Fitted
from pyecx.fitting.named import KINDS, kind_of
from pyecx.fitting.observations import Observations
from pyecx.fitting.physical import periods_in_another_unit, require_possible_data
from pyecx.fitting.repair import repaired
from pyecx.fitting.structure import Structure
from pyecx.fitting.uneven import evened

StructureLike = str | Structure | Mapping[str, Any]


@dataclass(frozen=True)
class Recipe:
    """A structure with its variables chosen. It pickles, and never warns, so it runs anywhere."""

    #: A description, or the name of a kind of model that has its own fitting function.
    structure: Structure | str
    #: The columns that it needs, in the model's order.
    names: tuple[str, ...]

    def fit(self, data: Observations) -> Fitted:
        """Fit observations of `names`. Raises ValueError with the cause where it cannot."""
        require_possible_data(data)
        data, doubts = evened(data)
        model: Fitted
        if isinstance(self.structure, Structure):
            model = fit_structure(data, self.structure)
        else:
            model = resolve_name(str(KINDS[self.structure].fitter))(data)
        model = repaired(model, data)
        model._set(structure=self.structure, state_hours=data.state_hours)
        return model._noted(doubts + periods_in_another_unit(data))


def recipe_for(
    data: Any,
    structure: StructureLike,
    variables: Sequence[str] | None = None,
    weights: Any = None,
) -> Recipe:
    """The recipe for `fit`'s arguments. Of the data it reads only the columns' names."""
    chosen = None if variables is None else _checks.variable_names(variables, "variables")
    if not isinstance(structure, str):
        described = structure if isinstance(structure, Structure) else Structure(structure)
        if chosen is not None and set(chosen) != set(described.names):
            raise ValueError(
                f"variables must be those that the structure describes, {described.names}, "
                f"got {chosen}"
            )
        return Recipe(described, described.names)

    kind, available = kind_of(structure), Table(data).variables
    if chosen is not None:
        names = kind.arranged(structure, chosen)
    else:
        if available is not None and isinstance(weights, str):
            available = tuple(column for column in available if column != weights)
        names = kind.chosen(structure, available)
    return Recipe(
        structure if isinstance(kind.fitter, str) else Structure(kind.renamed(names)), names
    )
