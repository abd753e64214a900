"""Signed Pfaffians, and log Z and marginals of binary planar models.

Bad input raises ValueError or TypeError, a file that cannot be read OSError,
a job that is too large MemoryError, a method that has no estimate for a model
ArithmeticError, and one without an answer by its time limit TimeoutError.
Logarithms are natural.
"""

from ._inverse import inverse, pfaffian_gradient
from ._library import kernel, set_kernel, set_threads, threads
from ._matchings import log_matchings, matchings
from ._model import Marginals, Model, Result, log_z, marginals
from ._pfaffian import SignedLog, SparsePlan, pfaffian, slogpf
from ._states import Ground, Samples, ground, sample
from ._thermo import Thermo
from ._updater import Updater

__all__ = [
    "Ground",
    "Marginals",
    "Model",
    "Result",
    "Samples",
    "SignedLog",
    "SparsePlan",
    "Thermo",
    "Updater",
    "ground",
    "inverse",
    "kernel",
    "log_matchings",
    "log_z",
    "marginals",
    "matchings",
    "pfaffian",
    "pfaffian_gradient",
    "sample",
    "set_kernel",
    "set_threads",
    "slogpf",
    "threads",
]
