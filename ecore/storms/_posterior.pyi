from ecore.types import Array, Indices

class Posterior:
    def __init__(
        self, low: float, high: float, usual_low: float, usual_high: float, fall: float, fine: bool
    ) -> None: ...
    def levels(
        self, excesses: Array, counts: Indices, log_storms: Array, fractiles: Array
    ) -> tuple[Array, Array, Array]: ...
