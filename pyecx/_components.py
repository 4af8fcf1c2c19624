"""Which magnitude a direction belongs to, and the two components that stand for the pair."""

import re
from collections.abc import Sequence

import numpy as np

from ecore.types import Array

_DIRECTION = re.compile(r"(?:mean_|peak_)?(.*?)_?(?:direction|heading|theta|dir[mp]?)(?:_deg)?")
#: As in NDBC's files.
_SHORT = {"mwd": "wave_direction", "wdir": "wind_direction"}


def magnitudes(angle: str) -> tuple[str, ...]:
    """The lower-case names that a direction's magnitude may have, the usual one first."""
    key = "_".join(angle.lower().split())
    if not (found := _DIRECTION.fullmatch(_SHORT.get(key, key))):
        return ()
    stem = found[1] or "wave"
    usual = "hs" if stem == "wave" else f"{stem}_speed"
    return usual, f"{stem}_hs", f"{stem}_height", stem


def magnitude_of(angle: str, names: Sequence[str]) -> str | None:
    """Which of `names` a direction belongs to. A bare "direction" goes with a lone other one."""
    others = {"_".join(name.lower().split()): name for name in names if name != angle}
    for candidate in magnitudes(angle):
        if candidate in others:
            return others[candidate]
    bare = (found := _DIRECTION.fullmatch(angle.lower())) and not found[1]
    return next(iter(others.values())) if bare and len(others) == 1 else None


def pair_of(component: str, names: Sequence[str]) -> tuple[str, str] | None:
    """The magnitude and the direction among `names` for a component that is not among them."""
    keys = {name.strip().lower(): name for name in names}
    if component.lower() in keys or not component.endswith(("_x", "_y")):
        return None
    if (magnitude := keys.get(component[:-2].lower())) is None:
        return None
    for among in (names, [magnitude]):
        angles = [name for name in names if magnitude_of(name, among) == magnitude]
        if len(angles) == 1:
            return magnitude, angles[0]
    return None


def components(magnitude: Array, angle: Array, name: str) -> tuple[Array, Array]:
    """Along the angles 0 and 90. A direction is in degrees, unless its `name` is theta."""
    radians = angle if name == "theta" else np.radians(angle % 360)
    return magnitude * np.cos(radians), magnitude * np.sin(radians)
