from .clock import Observed as Observed, observed_time as observed_time
from .series import Series as Series
from .tails import (
    LEAST_STORMS as LEAST_STORMS,
    TailMethod as TailMethod,
    Tails as Tails,
    fit_tails as fit_tails,
)
from .tips import along_axes as along_axes, with_tips as with_tips
