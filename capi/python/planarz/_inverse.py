"""Inverses and gradients of stacks of matrices."""

from __future__ import annotations

import math
import warnings
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import check, typed
from ._matrix import is_single, matrices


def inverse(
    a: ArrayLike, *, uplo: Literal["U", "L", None] = None
) -> NDArray[Any]:
    """Returns the inverse of a skew-symmetric matrix, or of each in a stack.

    `a` is an array as for pfaffian. The result is exactly skew, and in single
    precision if `a` is. A singular matrix raises numpy.linalg.LinAlgError,
    which counts the members of a stack in C order. A result that has lost
    half of its digits, or overflows, gives a RuntimeWarning.
    """
    return _derive("inverse", a, uplo)


def pfaffian_gradient(
    a: ArrayLike, *, uplo: Literal["U", "L", None] = None
) -> NDArray[Any]:
    """Returns the gradient of the Pfaffian, in the way of inverse.

    Entry (i, j) is the change in the Pfaffian for a unit added at (i, j) and
    taken from (j, i); nothing is conjugated. It is pfaffian(a) * inverse(a).T
    where that exists, and is right for a singular matrix too.
    """
    return _derive("pfaffian_gradient", a, uplo)


def _derive(function: str, a: ArrayLike, uplo: str | None) -> NDArray[Any]:
    given = np.asarray(a)
    x, layout = matrices(given, uplo)
    x = np.ascontiguousarray(x)
    out = np.empty(x.shape, x.dtype)
    count, n, call = math.prod(x.shape[:-2]), x.shape[-1], typed(function, x)
    check(call(count, n, x.ctypes.data, layout, out.ctypes.data), stacklevel=4)
    return _narrow(out, given.dtype.char) if is_single(given.dtype) else out


def _narrow(x: NDArray[Any], dtype: str) -> NDArray[Any]:
    with np.errstate(all="ignore"):
        single = x.astype(dtype)
    size, limits = abs(x).max(axis=(-1, -2), initial=0), np.finfo("f4")
    if ((size > limits.max) | (size > 0) & (size < limits.tiny)).any():
        message = "the result is beyond the range of float32: pass float64"
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    return single
