"""Return values and contours that count storms, not hours, and need no joint model."""

from pyecx.storms._analysis import TooFewStormsError
from pyecx.storms.band import StormBand
from pyecx.storms.contour import StormContour
from pyecx.storms.direct_iform import direct_iform_contour
from pyecx.storms.return_value import StormEstimate, storm_return_value

__all__ = [
    "StormBand",
    "StormContour",
    "StormEstimate",
    "TooFewStormsError",
    "direct_iform_contour",
    "storm_return_value",
]
