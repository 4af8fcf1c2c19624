"""Windmeier's model of the wave height and the steepness, as virocon fits it."""

from dataclasses import replace

from ecore.distributions.formulas import steepness_of
from pyecx.distributions.steepness import SteepnessPeriod
from pyecx.fitting.curve import Curve
from pyecx.fitting.described import fit_structure
from pyecx.fitting.fitted import FittedModel
from pyecx.fitting.observations import Observations
from pyecx.fitting.structure import Structure, Variable


def fit_steepness(data: Observations) -> FittedModel:
    """Fit the height and the steepness. The change to a model of the period is exact."""
    (height, h), (period, t) = data.columns.items()
    if t.min() <= 0:
        raise ValueError(
            f"cannot fit the steepness: {period} must be above 0, got {t.min():g} "
            f"({data.count(t <= 0):,.0f} such in all); drop those rows first"
        )
    name = f"the steepness of {period}"
    structure = {
        height: Variable("ExponentiatedWeibull", method="wls"),
        name: Variable(
            "ExponentiatedWeibull",
            given=height,
            slice_width=0.5,
            scale=Curve("LimitedGrowth", bounds={"a": (0, 1), "b": (0, None)}),
            shape=Curve("Linear", bounds={"a": (0, None), "b": (0, None)}),
            power=2.35,
        ),
    }
    columns = {height: h, name: steepness_of(h, t)}
    fitted = fit_structure(replace(data, columns=columns), Structure(structure))
    of_period = SteepnessPeriod(**fitted.variables[name].parameters, given=height)
    model = FittedModel({height: fitted.variables[height], period: of_period})
    model._set(slices={period: fitted.slices[name]})
    return model._noted_as(fitted)
