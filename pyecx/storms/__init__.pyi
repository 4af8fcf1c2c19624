from ._analysis import TooFewStormsError as TooFewStormsError
from .band import StormBand as StormBand
from .contour import StormContour as StormContour
from .direct_iform import direct_iform_contour as direct_iform_contour
from .return_value import StormEstimate as StormEstimate, storm_return_value as storm_return_value
