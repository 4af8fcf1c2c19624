"""The warnings that mark a doubtful result."""


class AccuracyWarning(UserWarning):
    """A result may be less accurate than asked for, or than it looks.

    Examples
    --------
    >>> import pyecx as ec
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=ec.AccuracyWarning):
    ...     contour = ec.hd_contour(ec.presets.vanem2012(), 1e-4)  # raises if in doubt
    """


class DataWarning(UserWarning):
    """The data, or a model's fit to them, may not support the result.

    Examples
    --------
    >>> import pyecx as ec
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=ec.DataWarning):
    ...     model = ec.fit(ec.presets.example_record(years=1), "dnv-hs-tz")
    """
