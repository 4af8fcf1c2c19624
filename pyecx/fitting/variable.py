"""Fits one variable, on its own or in slices of its parents."""

import math
from collections.abc import Mapping
from copy import copy
from typing import Any

import numpy as np

from ecore.fitting import EstimationError, Sample, Slices, adapt, round_width
from ecore.types import Array
from pyecx import dependence
from pyecx._frozen import Frozen
from pyecx.distributions.base import Distribution
from pyecx.distributions.degrees import VonMisesDegrees
from pyecx.distributions.families import Weibull
from pyecx.distributions.vonmises import VonMises
from pyecx.fitting.curve import Curve
from pyecx.fitting.estimators import estimate, lower_edge
from pyecx.fitting.observations import Observations
from pyecx.fitting.physical import in_degrees
from pyecx.fitting.structure import Variable
from pyecx.fitting.support import quantity

# A probability far below the alpha of any design contour.
_NEGLIGIBLE = 1e-12
_TURNS: dict[type, float] = {VonMises: math.tau, VonMisesDegrees: 360.0}


class SliceEstimates(Frozen):
    """What a conditional variable's curves were fitted to, with one entry for each of m slices.

    Attributes
    ----------
    widths : mapping of str to float
        For each parent, the width of its slices.
    positions : mapping of str to ndarray of shape (m,)
        For each parent, where each slice stands.
    counts : ndarray of shape (m,)
        The observations in each slice.
    parameters : mapping of str to ndarray of shape (m,)
        For each parameter, its estimates.

    Examples
    --------
    >>> import pyecx as ec
    >>> slices = ec.fit(ec.presets.example_record(years=2), "omae2020-hs-tz").slices["tz"]
    >>> slices.widths["hs"], list(slices.parameters)
    (0.5, ['mu', 'sigma'])
    """

    widths: Mapping[str, float]
    positions: Mapping[str, Array]
    counts: Array
    parameters: Mapping[str, Array]

    def __init__(
        self,
        widths: dict[str, float],
        positions: dict[str, Array],
        counts: Array,
        parameters: dict[str, Array],
    ) -> None:
        for array in (*positions.values(), *parameters.values()):
            array.flags.writeable = False
        self._set(widths=widths, positions=positions, counts=counts, parameters=parameters)

    def __repr__(self) -> str:
        return f"<SliceEstimates: {len(self.counts)} slices of widths {dict(self.widths)}>"


def _turn(variable: Variable) -> float:
    """A full turn in the unit of a direction, or 0 for any other variable."""
    return _TURNS.get(variable.family, 0.0)


def _in_unit_of(name: str, variable: Variable, data: Observations) -> Variable:
    """The variable with the family and the curves for degrees, where its angles are in degrees."""
    changes: dict[str, Any] = {}
    if variable.family is VonMises and in_degrees(name, data.columns[name]):
        changes["family"] = VonMisesDegrees
    for key, curve in variable.parameters.items():
        if isinstance(curve, Curve) and curve.form is dependence.Fourier:
            parent = curve.on or variable.given[0]
            if in_degrees(parent, data.columns[parent]):
                changes[key] = copy(curve)
                changes[key]._set(form=dependence.FourierDegrees)
    return variable._changed(**changes) if changes else variable


class VariableFit:
    """The fit of one variable. `doubts` and `remarks` collect what its user should know."""

    def __init__(
        self, name: str, variable: Variable, data: Observations, *, non_negative: bool = False
    ) -> None:
        self.name, self.variable, self.data = name, _in_unit_of(name, variable, data), data
        self.sample = Sample(data.columns[name], data.counts)
        self.non_negative = non_negative
        self.doubts: list[str] = []
        self.remarks: list[str] = []
        self.estimates: SliceEstimates | None = None

    def run(self) -> Distribution:
        """The fitted distribution. Raises ValueError with the cause where there is none."""
        variable = self.variable
        try:
            self._check_support()
            parameters = self._conditional() if variable.given else self._marginal()
        except EstimationError as error:
            raise ValueError(
                f"cannot fit {self.name} ({variable.family.__name__} by {variable.method}): {error}"
            ) from None
        fitted = variable.family(**parameters, given=variable.given)
        if self._starts_below_zero(fitted):
            self.variable, self.doubts = variable._changed(loc=0), []
            self.remarks = [
                f"The loc of {self.name} is held at 0: the free fit puts it at "
                f"{quantity(parameters['loc'], self.name)}, and {self.name} cannot be negative."
            ]
            return self.run()
        return self._on_observed_turn(fitted) if isinstance(fitted, VonMises) else fitted

    def _starts_below_zero(self, fitted: Distribution) -> bool:
        """Whether an estimated Weibull loc gives probability to values that cannot occur."""
        if not (self.non_negative and isinstance(fitted, Weibull) and self.sample.x.min() >= 0):
            return False
        if self.variable.parameters["loc"] is not None or fitted.loc >= 0:  # type: ignore[operator]
            return False
        parents = [self.data.columns[name] for name in fitted.given]
        return bool((fitted.cdf(0.0, *parents) > _NEGLIGIBLE).any())

    def _marginal(self) -> dict[str, Any]:
        fixed = self.variable.parameters
        found = estimate(self.variable, self.sample, tuple(fixed.values()))
        return dict(zip(fixed, found, strict=True))

    def _on_observed_turn(self, fitted: VonMises) -> VonMises:
        """Directions keep the turn they were recorded on, if the one round the mean misses some."""
        x, parents = self.sample.x, [self.data.columns[name] for name in fitted.given]
        half = _turn(self.variable) / 2
        # Degrees always keep their turn: a compass has no 400.
        if half == 180 or np.abs(x - fitted.parameter_values(*parents)["mean"]).max() > half:
            for start in (0.0, -half, float(x.min() + x.max()) / 2 - half):
                if start <= x.min() and x.max() <= start + 2 * half:
                    return type(fitted)(fitted.mean, fitted.kappa, start=start, given=fitted.given)
        return fitted

    def _check_support(self) -> None:
        variable, x = self.variable, self.sample.x
        # Radians may have been unwrapped over a few turns.
        if (turn := _turn(variable)) and np.ptp(x) > (360 if turn == 360 else 3 * turn):
            unit = "radians" if self.name == "theta" else "radians, or in degrees within one turn"
            raise EstimationError(
                f"its values must be in {unit}, got some from {x.min():g} to {x.max():g}"
            )
        numbers = tuple(p if isinstance(p, float) else None for p in variable.parameters.values())
        edge = lower_edge(variable, numbers)
        if edge is None or x.min() > edge or (edge != 0 and variable.method != "likelihood"):
            return
        if x.min() < edge:
            raise EstimationError(
                f"its values must be at least {edge:g}, got {x.min():g} "
                f"({self.data.count(x < edge):,.0f} below in all)"
            )
        if variable.method == "likelihood":
            self.doubts.append(
                f"Left out of the fit of {self.name}: {self.data.count(x == edge):,.0f} of the "
                f"observations, which equal {edge:g}, where the likelihood is undefined."
            )

    def _slices(self, needed: int) -> Slices:
        variable, counts = self.variable, self.data.counts
        parents = [self.data.columns[name] for name in variable.given]
        for name, x in zip(variable.given, parents, strict=True):
            if x.min() == x.max():
                raise EstimationError(f"its parent {name} has no spread")
        widths = variable.slice_width or tuple(
            round_width(Sample(x, counts), len(parents)) for x in parents
        )
        # With no slice to spare, a curve passes through every estimate and extrapolates noise.
        slices = adapt(
            parents,
            counts,
            widths,
            variable.min_points,
            centred=variable.slice_width is not None,
            wanted=needed + 1,
        )
        if slices.distinct < needed:
            raise EstimationError(
                f"its curves need {needed} slices of {' and '.join(variable.given)} with "
                f"{variable.min_points} observations each, and the {self.data.total:,.0f} given "
                f"fill only {slices.distinct}; use a longer record or a lower min_points"
            )
        if variable.slice_width not in (None, slices.widths):
            self.remarks.append(
                f"{self.name} was fitted in slices of {' and '.join(variable.given)} of width "
                f"{' by '.join(f'{width:g}' for width in slices.widths)}, since too few of the "
                "stated width held enough observations."
            )
        return slices

    def _in_slices(self, slices: Slices, parameters: dict[str, Any]) -> tuple[Array, str]:
        """A row of estimates for each slice, NaN where there are none, and why there are none."""
        known = {n: p for n, p in parameters.items() if p is not None and not isinstance(p, Curve)}
        values = Distribution(self.variable.given, **known).parameter_values(*slices.positions.T)
        held = {n: np.broadcast_to(v, len(slices.rows)).tolist() for n, v in values.items()}
        table, reason = np.full((len(slices.rows), len(parameters)), np.nan), ""
        for i, rows in enumerate(slices.rows):
            fixed = tuple(held[name][i] if name in held else None for name in parameters)
            try:
                table[i] = estimate(self.variable, self.sample.select(rows), fixed)
            except EstimationError as error:
                reason = str(error)
        return table, reason

    def _constant(self, name: str, estimates: Array, slices: Slices) -> float:
        """One value for all slices: the median of their estimates, weighted by their counts."""
        family, likeliest = self.variable.family.__name__, self.variable.method == "likelihood"
        found = np.isfinite(estimates)
        sample = Sample(estimates[found], slices.totals[found])
        if family == "Uniform" and likeliest:
            return float(self.sample.x.min() if name == "low" else self.sample.x.max())
        if _turn(self.variable) and name == "mean":
            return estimate(self.variable, self.sample, (None, 1.0))[0]
        median = sample.median()
        if (family, name) == ("Weibull", "loc") and likeliest:
            possible = sample.x[sample.x < self.sample.x.min()]
            return min(median, float(possible.max())) if len(possible) else median
        return median

    def _conditional(self) -> dict[str, Any]:
        variable, parameters = self.variable, dict(self.variable.parameters)
        curves = {name: p for name, p in parameters.items() if isinstance(p, Curve)}
        needed = max([1, *(curve.n_free for curve in curves.values())])
        slices = self._slices(needed)
        table, reason = self._in_slices(slices, parameters)
        if None in parameters.values() and np.isfinite(table).any():
            for name, estimates in zip(variable.parameters, table.T, strict=True):
                if parameters[name] is None:
                    parameters[name] = self._constant(name, estimates, slices)
            table, reason = self._in_slices(slices, parameters)

        found = np.isfinite(table).all(axis=1)
        if not found.all():
            lost = f"{np.count_nonzero(~found)} of the {len(table)} slices"
            if found.sum() < needed:
                raise EstimationError(f"in {lost}, {reason}")
            self.doubts.append(f"Left out of the fit of {self.name}: {lost}, where {reason}.")
        positions = dict(zip(variable.given, slices.positions[found].T, strict=True))
        columns = dict(zip(parameters, table[found].T, strict=True))
        if turn := _turn(variable):
            columns["mean"] = np.unwrap(columns["mean"], period=turn)
        widths = dict(zip(variable.given, slices.widths, strict=True))
        self.estimates = SliceEstimates(widths, positions, slices.totals[found], columns)

        # A ScaledPower holds the fitted shape, so it comes last.
        for name in sorted(curves, key=lambda name: curves[name].form is dependence.ScaledPower):
            parent = curves[name].on or variable.given[0]
            try:
                parameters[name] = curves[name]._fit(
                    positions[parent],
                    columns[name],
                    variable.given.index(parent),
                    parameters.get("shape"),
                )
            except EstimationError as error:
                raise EstimationError(f"for {name} as a function of {parent}, {error}") from None
        return parameters
