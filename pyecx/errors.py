"""The warnings that mark a doubtful result."""


class AccuracyWarning(UserWarning):
    """A result may be less accurate than asked for, or than it looks."""


class DataWarning(UserWarning):
    """The data, or a model's fit to them, may not support the result."""
