from .cells import (
    BROAD_RESONANCES as BROAD_RESONANCES,
    CORNERS as CORNERS,
    RESONANCES as RESONANCES,
)
from .field import Field as Field
from .integral import Integral as Integral, Result as Result, Settings as Settings
from .marginal import Marginal as Marginal
