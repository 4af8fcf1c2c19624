"""The transfer function that goes with the example record."""

import numpy as np

from pyecx.linear import RAO

#: Like the heave of a ship: the natural period in seconds, the damping ratio, a draught in metres.
_PERIOD, _DAMPING, _DRAUGHT = 10.0, 0.15, 8.0


def example_rao() -> RAO:
    """A damped oscillator, driven by the waves' pressure at its keel. It is no real vessel."""
    frequency = np.linspace(0.02, 2.5, 125)
    ratio = frequency * _PERIOD / (2 * np.pi)
    force = np.exp(-(frequency**2) / 9.81 * _DRAUGHT)
    return RAO(frequency, force / np.hypot(1 - ratio**2, 2 * _DAMPING * ratio), unit="m/m")
