"""How often a contour is exceeded, in total and in each variable, and marginal return values."""

from pyecx.exceedance.marginal import marginal_exceedance, return_value
from pyecx.exceedance.total import total_exceedance

__all__ = ["marginal_exceedance", "return_value", "total_exceedance"]
