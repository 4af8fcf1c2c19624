"""The equation of motion of a floating body in regular waves."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array


def motion_amplitudes(
    frequency: Array, mass: Array, damping: Array, stiffness: Array, force: NDArray[Any]
) -> Array:
    """The moduli of x in (-w^2 mass - i w damping + stiffness) x = force.

    The matrices are (frequencies, m, m). `force` and the result are (frequencies, m, headings).
    """
    w = frequency[:, None, None]
    return np.abs(np.linalg.solve(-w * w * mass - 1j * w * damping + stiffness, force))
