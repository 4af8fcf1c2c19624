"""What can be wrong with a sample."""


class NotFiniteError(ValueError):
    """The sample holds NaN or an infinity."""
