"""How far the data support a model and its contours."""

from pyecx.trust.assessment import assess
from pyecx.trust.band import Band
from pyecx.trust.report import ContourCheck, Finding, RecordSummary, Report, StormCheck
from pyecx.trust.resampling import bootstrap

__all__ = [
    "Band",
    "ContourCheck",
    "Finding",
    "RecordSummary",
    "Report",
    "StormCheck",
    "assess",
    "bootstrap",
]
