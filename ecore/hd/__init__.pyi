from .extremes import ExtremeSearch as ExtremeSearch
from .field import Field as Field, log_density as log_density
from .grid import Cells as Cells
from .line import line_region as line_region
from .plane import plane_regions as plane_regions
from .region import Region as Region
from .snapping import snap as snap
from .space import space_regions as space_regions
