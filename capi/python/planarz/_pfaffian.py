"""Dense, batched and sparse Pfaffians."""

from __future__ import annotations

import math
import sys
import warnings
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._exact import exact_pfaffian
from ._handle import Handle
from ._library import (
    COL_MAJOR, COMPLEX, GUARDED, REAL, check, indices, numbers, typed,
)
from ._matrix import check_square, matrices, skew_tolerance, triangle


class SignedLog(NamedTuple):
    """The number sign * exp(log_abs), or an array of them.

    The sign of a complex number is its phase. Zero is (0, -inf).
    """

    sign: Any
    log_abs: Any


def pfaffian(
    a: ArrayLike,
    *,
    uplo: Literal["U", "L", None] = None,
    guard: bool = False,
    exact: bool = False,
) -> Any:
    """Returns the Pfaffian of a skew-symmetric matrix, or of each in a stack.

    `a` is a SciPy sparse matrix, or has the shape (..., n, n) and any numeric
    type; the work is done in float64 or complex128. With `uplo`, only the
    upper or the lower triangle is read. With `guard`, which is always on for a
    sparse matrix, the work is repeated in more bits until the rounding error
    is small. A result beyond the range of float64 gives a RuntimeWarning:
    slogpf has no such limit.

    With `exact`, the entries are whole numbers of any size, as in an array of
    objects, and the result is an int with every digit right.
    """
    if exact:
        return exact_pfaffian(a, uplo)
    return value(_compute(a, uplo, guard))


def slogpf(
    a: ArrayLike, *, uplo: Literal["U", "L", None] = None, guard: bool = False
) -> SignedLog:
    """Is to pfaffian what numpy.linalg.slogdet is to det."""
    return signed_log(_compute(a, uplo, guard))


class SparsePlan:
    """The ordering of one sparse pattern, for many sets of values.

    Entry k stands for both (rows[k], cols[k]) and its mirror image, so give
    each pair once, from either triangle. Repeats add up.
    """

    def __init__(self, n: int, rows: ArrayLike, cols: ArrayLike) -> None:
        i, j = indices("rows", rows, "i4"), indices("cols", cols, "i4")
        if i.ndim != 1 or i.shape != j.shape:
            raise ValueError(f"rows has shape {i.shape} and cols {j.shape}")
        if not 0 <= n < 2**31:
            raise ValueError(f"cannot hold a matrix of order {n}")
        self._count = len(i)
        self._handle = Handle("sparse", "new", n, len(i), i, j)

    def pfaffian(self, values: ArrayLike) -> Any:
        """Returns the Pfaffian with values[k] at entry k."""
        return value(self._compute(values))

    def slogpf(self, values: ArrayLike) -> SignedLog:
        """Returns its sign and its logarithm."""
        return signed_log(self._compute(values))

    def _compute(self, values: ArrayLike) -> NDArray[Any]:
        x = np.ascontiguousarray(numbers("values", values))
        if x.shape != (self._count,):
            raise ValueError(f"got {x.shape} values for {self._count} entries")
        out, call = _prepare("sparse_pfaffian", x, ())
        check(call(self._handle.get(), x.ctypes.data, out.ctypes.data))
        return out


def _prepare(
    function: str, values: NDArray[Any], shape: tuple[int, ...]
) -> tuple[NDArray[Any], Any]:
    """Returns room for the results, and the function for the values' type."""
    dtype = COMPLEX if values.dtype.kind == "c" else REAL
    return np.empty(shape, dtype), typed(function, values)


def value(out: NDArray[Any]) -> Any:
    pf = out["value"].copy()
    if (np.isinf(pf) | (pf == 0) & (out["sign"] != 0)).any():
        message = "the Pfaffian is beyond the range of float64: use slogpf"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return pf[()]


def signed_log(out: NDArray[Any]) -> SignedLog:
    return SignedLog(out["sign"].copy()[()], out["log_abs"].copy()[()])


def _compute(a: Any, uplo: str | None, guard: bool) -> NDArray[Any]:
    sparse = sys.modules.get("scipy.sparse")  # or a cannot be one of its
    if sparse and sparse.issparse(a):
        return _compute_sparse(sparse, a, uplo)
    x, layout = matrices(a, uplo)
    layout |= GUARDED if guard else 0
    if x.swapaxes(-1, -2).flags.c_contiguous:
        layout |= COL_MAJOR
    else:
        x = np.ascontiguousarray(x)
    out, call = _prepare("pfaffian_batch", x, x.shape[:-2])
    count, n = math.prod(x.shape[:-2]), x.shape[-1]
    check(call(count, n, x.ctypes.data, layout, out.ctypes.data))
    return out


def _compute_sparse(sparse: Any, a: Any, uplo: str | None) -> NDArray[Any]:
    check_square(a.shape)
    a, tolerance = a.tocoo(), skew_tolerance(a.dtype)
    data = numbers("the matrix", a.data)  # before repeats add up and wrap
    a = sparse.csr_matrix((data, (a.row, a.col)), shape=a.shape)
    if not triangle(uplo):
        _check_skew(a, tolerance)
    half = sparse.tril(a, -1) if uplo == "L" else sparse.triu(a, 1)
    return SparsePlan(a.shape[0], half.row, half.col)._compute(half.data)


def _check_skew(a: Any, tolerance: float) -> None:
    entries, defect = a.tocoo(), (a + a.T).tocoo()
    for k in np.flatnonzero(~np.isfinite(entries.data))[:1]:
        i, j = entries.row[k], entries.col[k]
        raise ValueError(f"matrix is not finite: entry [{i},{j}] is {a[i, j]}")
    sizes = abs(defect.data)
    if sizes.max(initial=0) > tolerance * abs(a.data).max(initial=0):
        i, j = defect.row[sizes.argmax()], defect.col[sizes.argmax()]
        raise ValueError(
            f"matrix is not skew-symmetric: entry [{i},{j}] is {a[i, j]}"
            f" but entry [{j},{i}] is {a[j, i]}"
        )
