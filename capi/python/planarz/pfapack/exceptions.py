"""The errors of pfapack. Each is also the built-in error of its kind."""


class PFAPACKError(Exception):
    """The base of the others."""


class InvalidDimensionError(PFAPACKError, ValueError):
    """The matrix has the wrong shape."""


class InvalidParameterError(PFAPACKError, ValueError):
    """An argument has none of its legal values."""


class ComputationError(PFAPACKError, RuntimeError):
    """The library could not do the work."""
