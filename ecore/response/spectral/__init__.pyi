from .headings import Hull as Hull
from .long_term import Quadrature as Quadrature, Solution as Solution
from .motion import motion_amplitudes as motion_amplitudes
from .short_term import Transfer as Transfer
from .spectra import Spectrum as Spectrum, jonswap as jonswap, torsethaugen as torsethaugen
