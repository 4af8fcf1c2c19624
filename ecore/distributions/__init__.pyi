from .univariate import (
    Ladder as Ladder,
    Tabulated as Tabulated,
    invert as invert,
    log_sum as log_sum,
    mixture_probit as mixture_probit,
)
