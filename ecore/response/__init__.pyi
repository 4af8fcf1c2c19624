from .kernels import measure as measure
from .peak import Interior as Interior, Peak as Peak, Samples as Samples, Surface as Surface
from .scatter import ScatterIntegral as ScatterIntegral
