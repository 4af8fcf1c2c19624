from .directions import (
    even_directions as even_directions,
    model_widths as model_widths,
    sample_spread as sample_spread,
)
from .offsets import quantiles as quantiles
from .quadrature import quadrature_offsets as quadrature_offsets
from .tail import tail_quantiles as tail_quantiles
