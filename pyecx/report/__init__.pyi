from .brief import Brief as Brief, Input as Input, Load as Load
from .example import example_rao as example_rao
from .page import N_STEPS as N_STEPS, compose as compose
