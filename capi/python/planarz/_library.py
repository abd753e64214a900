"""The declarations of planarz.h, and the settings of the process."""

from __future__ import annotations

import ctypes
import functools
import sys
import warnings
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from ctypes import c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

T = TypeVar("T")

COL_MAJOR, UPPER, LOWER, GUARDED = 1, 2, 4, 8

REAL = np.dtype([("sign", "f8"), ("log_abs", "f8"), ("value", "f8")])
COMPLEX = np.dtype([("sign", "c16"), ("log_abs", "f8"), ("value", "c16")])


class COptions(ctypes.Structure):
    _fields_ = [
        ("size", c_size_t),
        ("method", c_char_p),
        ("evidence_file", c_char_p),
        ("observed", c_void_p),
        ("num_observed", c_int64),
        ("max_memory", c_int64),
        ("cancel", c_void_p),
        ("accuracy", c_double),
        ("time_limit", c_double),
        ("bond", c_int64),
        ("thermo", c_int64),
        ("boundaries", c_int64),
    ]


class CResult(ctypes.Structure):
    _fields_ = [
        ("size", c_size_t),
        ("log_z", c_double),
        ("log_z_bp", c_double),
        ("rounding_error", c_double),
        ("method", c_char_p),
        ("warnings", c_char_p),
        ("dropped_edges", c_int64),
        ("sign", c_int),
        ("exact", c_int),
        ("bp_converged", c_int),
        ("precision_bits", c_int),
        ("error_estimate", c_double),
        ("bond", c_int64),
        ("energy", c_double),
        ("entropy", c_double),
        ("specific_heat", c_double),
        ("energy_error", c_double),
        ("entropy_error", c_double),
        ("specific_heat_error", c_double),
        ("boundaries", c_double * 4),
    ]


_P, _N = c_void_p, c_int64
_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, then the arguments
    "error": (c_char_p,),
    "set_threads": (c_int, c_int),
    "threads": (c_int,),
    "set_kernel": (c_int, c_char_p),
    "kernel": (c_char_p,),
    "pfaffian_batch": (c_int, _N, _N, _P, c_int, _P),
    "pfaffian_batch_complex": (c_int, _N, _N, _P, c_int, _P),
    "inverse": (c_int, _N, _N, _P, c_int, _P),
    "inverse_complex": (c_int, _N, _N, _P, c_int, _P),
    "pfaffian_gradient": (c_int, _N, _N, _P, c_int, _P),
    "pfaffian_gradient_complex": (c_int, _N, _N, _P, c_int, _P),
    "updater_new": (c_int, _N, _P, _N, c_int, _P),
    "updater_new_complex": (c_int, _N, _P, _N, c_int, _P),
    "updater_propose_row": (c_int, _P, _N, _P, _P),
    "updater_propose_row_complex": (c_int, _P, _N, _P, _P),
    "updater_state": (c_int, _P, _P, _P, _P),
    "updater_state_complex": (c_int, _P, _P, _P, _P),
    "updater_accept": (c_int, _P),
    "updater_free": (None, _P),
    "sparse_new": (c_int, _N, _N, _P, _P, _P),
    "sparse_pfaffian": (c_int, _P, _P, _P),
    "sparse_pfaffian_complex": (c_int, _P, _P, _P),
    "sparse_free": (None, _P),
    "pfaffian_exact": (c_int, _N, _N, _P, _P, _P, _P, _P),
    "matchings": (c_int, _N, _N, _P, _P, _P, _P),
    "matchings_exact": (c_int, _N, _N, _P, _P, _P, _P, _P),
    "string_free": (None, _P),
    "model_new": (c_int, _N, _N, _P, _P, _P, _P),
    "model_read_as": (
        c_int, c_char_p, c_char_p, c_double, c_char_p, c_char_p, _P
    ),
    "model_format": (c_char_p, _P),
    "model_num_vars": (_N, _P),
    "model_labels": (c_int, _P, _P),
    "model_free": (None, _P),
    "log_z": (c_int, _P, _P, _P),
    "marginals": (c_int, _P, _P, _P, _P),
    "ground": (c_int, _P, _P, _P, _P, _P),
    "sample": (c_int, _P, _P, _N, ctypes.c_uint64, _P, _P, _P),
}

_ERRORS: dict[int, type[Exception]] = {
    1: ValueError,
    2: MemoryError,
    5: OSError,
    6: ArithmeticError,
    7: TimeoutError,  # a call that Ctrl-C cancels raises KeyboardInterrupt
    8: np.linalg.LinAlgError,
}
_INACCURATE = 9  # comes with a result


@functools.cache
def library() -> ctypes.CDLL:
    """Loads the library on first use."""
    suffix = "dylib" if sys.platform == "darwin" else "so"
    lib = ctypes.CDLL(str(Path(__file__).with_name(f"libplanarz.{suffix}")))
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(lib, f"planarz_{name}")
        function.restype, function.argtypes = result, arguments
    return lib


def typed(function: str, values: NDArray[Any]) -> Any:
    """Returns the real or the complex function, as the values need."""
    suffix = "_complex" if values.dtype.kind == "c" else ""
    return getattr(library(), f"planarz_{function}{suffix}")


def check(status: int, stacklevel: int = 3) -> None:
    """Raises the error or warning of a call just made on this thread."""
    if status:
        message = library().planarz_error().decode(errors="replace")
        if status != _INACCURATE:
            raise _ERRORS.get(status, RuntimeError)(message)
        warnings.warn(message, RuntimeWarning, stacklevel=stacklevel)


def create(owner: object, kind: str, how: str, *arguments: Any) -> c_void_p:
    """Returns a new object, which is freed together with its owner."""
    handle, make = c_void_p(), getattr(library(), f"planarz_{kind}_{how}")
    status = make(*arguments, ctypes.byref(handle))
    weakref.finalize(owner, getattr(library(), f"planarz_{kind}_free"), handle)
    check(status, stacklevel=4)
    return handle


def interruptible(
    run: Callable[[COptions], T], options: COptions | None = None
) -> T:
    """Runs a call on a thread of its own, so that Ctrl-C can cancel it."""
    options, cancel = options or COptions(ctypes.sizeof(COptions)), c_int()
    options.cancel = ctypes.addressof(cancel)
    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(run, options).result()
        finally:
            cancel.value = 1


def c_string(text: str | bytes) -> bytes:
    data = text.encode() if isinstance(text, str) else text
    if b"\0" in data:
        raise ValueError(f"{text!r} contains a null character")
    return data


def numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    """Returns values as float64 or complex128, copied only if need be."""
    array = np.asarray(values)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be numeric, not of type {array.dtype}")
    x = np.require(array, "c16" if array.dtype.kind == "c" else "f8", "A")
    if x.itemsize < array.itemsize and ((x == 0) & (array != 0)).any():
        raise ValueError(f"{name} has an entry too small for float64")
    return x


def reals(name: str, values: ArrayLike) -> NDArray[Any]:
    array = numbers(name, values)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} must be real")
    return array


def indices(name: str, values: ArrayLike, dtype: str) -> NDArray[Any]:
    """Returns values as contiguous integers, refusing any that would wrap."""
    array = np.asarray(values)
    if array.size and array.dtype.kind not in "biu":
        raise TypeError(f"{name} must be integers, not of type {array.dtype}")
    if array.size and (array.min() < 0 or array.max() > np.iinfo(dtype).max):
        raise ValueError(f"{name} must lie in [0, {np.iinfo(dtype).max}]")
    return np.require(array, dtype, ["C", "A"])


def set_threads(count: int) -> None:
    """Sets how many threads one call may use; 0 means every processor."""
    check(library().planarz_set_threads(max(-1, min(count, 2**31 - 1))))


def threads() -> int:
    """Returns how many threads one call may use."""
    return int(library().planarz_threads())


def set_kernel(name: str) -> None:
    """Forces the micro-kernels: auto, avx512, avx2, neon, go or openblas."""
    check(library().planarz_set_kernel(c_string(name)))


def kernel() -> str:
    """Returns the name of the micro-kernels in use."""
    name = library().planarz_kernel()
    check(name is None)
    return str(name.decode())
