from .cells import (
    BROAD_RESONANCES as BROAD_RESONANCES,
    RESONANCES as RESONANCES,
)
from .field import Field as Field
from .integral import Integral as Integral, Result as Result, Settings as Settings
from .marginal import Marginal as Marginal
from .outside import outside_probability as outside_probability
