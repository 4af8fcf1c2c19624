from collections.abc import Iterable

from ecore.distributions._family import Family

class Tabulated(Family):
    def __init__(
        self, family: Family, parameters: Iterable[float], tolerance: float, far: bool
    ) -> None: ...

class Shifted(Family):
    def __init__(self, family: Family) -> None: ...
