"""A structure's response: along a contour, and over all sea states (section 5)."""

from pyecx.response.comparison import compare_methods
from pyecx.response.inflation import inflation_factor
from pyecx.response.long_term import failure_probability, long_term_response
from pyecx.response.maximum import max_response

__all__ = [
    "compare_methods",
    "failure_probability",
    "inflation_factor",
    "long_term_response",
    "max_response",
]
