"""A synthetic site: wind that comes in storms and seasons, the sea that it raises, and a swell.

The numbers describe no real place. They are chosen to look like the northern North Sea.
"""

import numpy as np

from ecore.types import Array

START = np.datetime64("2001-01-01T00", "s")
HOURS_A_YEAR = 8766


def _weather(rng: np.random.Generator, n: int, hours: float) -> Array:
    """n hourly values of a smooth standard normal process that forgets within a few `hours`."""
    size = 1 << (n + 50 * int(hours)).bit_length()  # room enough that the ends are unrelated
    gain = 1 / (1 + (2 * np.pi * np.fft.rfftfreq(size) * hours) ** 2)
    noise = rng.standard_normal(2 * len(gain)).view(np.complex128)
    return np.fft.irfft(gain * noise)[:n] * size / (2 * np.sqrt(np.sum(gain**2)))


def sea_states(n: int, seed: int) -> dict[str, Array]:
    """n hours of each variable, rounded as an instrument would."""
    rng = np.random.default_rng(seed)
    lag = 8  # the hours over which the sea follows the wind
    season = 1 + 0.2 * np.cos(2 * np.pi * (np.arange(n + lag) - 360) / HOURS_A_YEAR)

    # Vectors are complex numbers, whose angle is the compass direction that they come from.
    gusts = 1j * _weather(rng, n + lag, 10) - _weather(rng, n + lag, 10)
    wind = season * (3.5 * np.exp(1j * np.radians(240)) + 5.6 * gusts)
    driving = np.convolve(wind, np.full(lag + 1, 1 / (lag + 1)), mode="valid")
    sea = 0.045 * np.abs(driving) ** 1.65 * np.exp(0.07 * _weather(rng, n, 8))
    steepness = 0.055 * np.exp(0.07 * _weather(rng, n, 8))
    sea_period = np.sqrt(2 * np.pi * sea / (9.81 * steepness))

    swell = 1.2 * season[lag:] ** 2 * np.exp(0.38 * _weather(rng, n, 24))
    swell_period = 6.8 * swell**0.25 * np.exp(0.13 * _weather(rng, n, 18))
    swell_from = np.exp(1j * np.radians(310 + 25 * _weather(rng, n, 24)))

    hs = np.hypot(sea, swell)
    tz = hs / np.hypot(sea / sea_period, swell / swell_period)  # spectral moments add up
    energy = sea**2 * driving / np.abs(driving) + swell**2 * swell_from
    scatter = np.exp(rng.standard_normal((3, n)) * [[0.04], [0.03], [0.02]])
    return {
        "wind_speed": np.round(np.abs(wind[lag:]) * scatter[0] + 0.05, 2),
        "hs": np.round(hs * scatter[1], 2),
        "tz": np.round(tz * scatter[2], 2),
        "wave_direction": np.round(np.degrees(np.angle(energy)) * 10) % 3600 / 10,
    }
