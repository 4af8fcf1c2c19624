"""What the standard variable names mean."""

_STANDARD = {
    "hs": ("Significant wave height", "m"),
    "hs_x": ("Significant wave height, x component", "m"),
    "hs_y": ("Significant wave height, y component", "m"),
    "tz": ("Zero-up-crossing period", "s"),
    "tp": ("Peak period", "s"),
    "te": ("Energy period", "s"),
    "wind_speed": ("Wind speed", "m/s"),
    "wave_direction": ("Wave direction", "deg"),
    "wind_direction": ("Wind direction", "deg"),
    "theta": ("Direction", "rad"),
}


def unit(name: str) -> str:
    """The unit of a standard variable, or "" for any other."""
    return _STANDARD.get(name, ("", ""))[1]


def label(name: str) -> str:
    """An axis label, such as "Peak period, tp (s)". Other names come back unchanged."""
    if name not in _STANDARD:
        return name
    meaning, symbol = _STANDARD[name]
    if meaning.lower() == name.replace("_", " "):
        return f"{meaning} ({symbol})"
    return f"{meaning}, {name} ({symbol})"
