from ._batch import agree as agree, columns as columns, first_nan as first_nan, widen as widen
from .inflation import UnreachableError as UnreachableError, matching_alpha as matching_alpha
from .kernels import measure as measure
from .peak import Peak as Peak, largest as largest, largest_on as largest_on
from .scatter import ScatterIntegral as ScatterIntegral
from .surface import SphereImage as SphereImage, Surface as Surface
