"""Plots of contours, models and fits. Each draws on ``ax``, or on a new figure, and returns it."""

from pyecx.plot._diagnostics import band, diagnostics
from pyecx.plot._fields import density, failure_surface
from pyecx.plot._plane import contours, design_conditions, polar
from pyecx.plot._space import overview, slices, surface
from pyecx.plot._storms import storm_diagnostics

__all__ = [
    "band",
    "contours",
    "density",
    "design_conditions",
    "diagnostics",
    "failure_surface",
    "overview",
    "polar",
    "slices",
    "storm_diagnostics",
    "surface",
]
