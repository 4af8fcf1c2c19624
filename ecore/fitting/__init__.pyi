from .blocks import block_length as block_length, resample as resample
from .coverage import envelopes as envelopes
from .sample import (
    EstimationError as EstimationError,
    Fixed as Fixed,
    Parameters as Parameters,
    Sample as Sample,
)
from .slices import Slices as Slices, adapt as adapt, round_width as round_width
from .validation import HeldOut as HeldOut, halve_counts as halve_counts
