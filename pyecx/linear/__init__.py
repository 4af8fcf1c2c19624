"""Responses that are linear in the waves, from their transfer functions (RAOs)."""

from pyecx.linear.rao import RAO
from pyecx.linear.read import read_rao
from pyecx.linear.response import LinearResponse, linear_response

__all__ = ["RAO", "LinearResponse", "linear_response", "read_rao"]
