"""Calls the C routines of planarz_pfapack.h."""

from __future__ import annotations

from ctypes import c_void_p
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._library import library, numbers
from .exceptions import (
    ComputationError,
    InvalidDimensionError,
    InvalidParameterError,
)


def square(matrix: ArrayLike) -> NDArray[Any]:
    a = numbers("the matrix", matrix)
    if a.ndim != 2 or a.shape[0] != a.shape[1]:
        raise InvalidDimensionError(
            f"the matrix must be square, not of shape {a.shape}"
        )
    return a


def letter(name: str, value: str, legal: str) -> bytes:
    if value not in tuple(legal + legal.lower()):
        raise InvalidParameterError(
            f"{name!r} must be {legal[0]!r} or {legal[1]!r}, not {value!r}"
        )
    return value.encode()


def call(
    family: str, a: NDArray[Any], out: NDArray[Any], uplo: bytes, how: bytes
) -> None:
    """Runs a dense routine on the column-major a."""
    suffix = "z" if a.dtype.kind == "c" else "d"
    routine = getattr(library(), f"{family}_{suffix}")
    arrays = c_void_p(a.ctypes.data), c_void_p(out.ctypes.data)
    if routine(len(a), *arrays, uplo, how) < 0:
        message = library().planarz_error().decode(errors="replace")
        raise ComputationError(message)


def pfaffian(a: NDArray[Any], uplo: bytes, method: bytes) -> Any:
    pf = np.zeros((), a.dtype)
    if a.flags.f_contiguous:
        call("skpfa", a, pf, uplo, method)
        return pf[()]
    # Read by columns, the rows are the transpose, which is -a.
    other = b"L" if uplo.upper() == b"U" else b"U"
    call("skpfa", np.ascontiguousarray(a), pf, other, method)
    return 0 - pf[()] if len(a) % 4 == 2 else pf[()]
