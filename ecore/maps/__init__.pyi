from ._chain import Chain as Chain
from .ball import ball_extremes as ball_extremes
from .blockwise import Block as Block, Blockwise as Blockwise
from .components import ComponentMaps as ComponentMaps
from .density import NoDensityError as NoDensityError, integrate_density as integrate_density
from .enclosure import enclose_parameter as enclose_parameter, enclose_step as enclose_step
from .integrated import Integrated as Integrated
from .interval import Interval as Interval, monotone as monotone
from .polar import PlaneMaps as PlaneMaps, PlaneRest as PlaneRest, Polar as Polar
from .protocol import (
    ChainMaps as ChainMaps,
    Maps as Maps,
    UndefinedError as UndefinedError,
    require_defined as require_defined,
)
from .rosenblatt import (
    MAX_DIM as MAX_DIM,
    Integrals as Integrals,
    NumericMaps as NumericMaps,
)
from .sectors import sector_levels as sector_levels
from .support import Shells as Shells, shells as shells
from .transformed import TransformedMaps as TransformedMaps, monotone_signs as monotone_signs
