from ._family import ClosedForm as ClosedForm, Family as Family, PythonFamily as PythonFamily
from ._mixture import MixtureFamily as MixtureFamily
from ._tabulated import Shifted as Shifted, Tabulated as Tabulated
from ._vonmises import VonMisesFamily as VonMisesFamily
from .gengamma import GENERALIZED_GAMMA as GENERALIZED_GAMMA
