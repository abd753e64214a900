"""Pfaffians and counts of matchings to the last digit."""

from __future__ import annotations

import ctypes
import decimal
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import COptions, check, interruptible, library
from ._matrix import check_square, triangle


def integers(name: str, values: ArrayLike) -> NDArray[Any]:
    """Returns values as Python's ints, and names any that is not whole."""
    array = as_given(values)
    if array.dtype.kind in "iu":
        return array.astype(object)
    whole = np.empty(array.shape, object)
    for place, x in np.ndenumerate(array):
        whole[place] = _integer(name, place, x)
    return whole


def as_given(values: ArrayLike) -> NDArray[Any]:
    """Keeps NumPy from making floats of a list with 2**63 and -1 in it."""
    return np.asarray(values, None if hasattr(values, "dtype") else object)


def _integer(name: str, place: tuple[int, ...], x: Any) -> int:
    if isinstance(x, (np.integer, np.bool_)):
        return int(x)
    try:
        if not isinstance(x, np.complexfloating) and int(x) == x:
            return int(x)
    except (TypeError, ValueError, OverflowError):
        pass
    where = ",".join(map(str, place))
    raise ValueError(f"{name} [{where}] is {x!r}, not an integer")


def call(function: str, n: int, pairs: ArrayLike, values: NDArray[Any]) -> int:
    """Calls one of the library's two exact functions on Python's ints."""
    ends = np.require(pairs, "i4", ["C", "A"])
    large = abs(values) >= 2**63
    small = np.where(large, 0, values).astype("i8")
    digits = (ctypes.c_char_p * len(values))()
    for k in np.flatnonzero(large):
        digits[k] = hex(values[k]).encode()

    def run(options: COptions) -> int:
        text = ctypes.c_char_p()
        check(getattr(library(), f"planarz_{function}_exact")(
            n, len(ends), ends.ctypes.data, small.ctypes.data, digits,
            ctypes.byref(options), ctypes.byref(text),
        ))
        number = decimal.Decimal((text.value or b"").decode())
        library().planarz_string_free(text)
        return int(number)  # which refuses a long string, but no Decimal

    return interruptible(run)


def exact_pfaffian(a: Any, uplo: str | None) -> Any:
    """Returns an int, or an array of them for a stack."""
    triangle(uplo)
    sparse = sys.modules.get("scipy.sparse")  # or a cannot be one of its
    if sparse and sparse.issparse(a):
        check_square(a.shape)
        return _sparse(a.tocoo(), uplo)
    a = as_given(a)
    check_square(a.shape)
    if uplo:
        read = np.tri(a.shape[-1], k=-1, dtype=bool)
        a = np.where(read if uplo == "L" else read.T, a, np.zeros((), a.dtype))
    a = integers("entry", a)
    if not uplo:
        for *k, i, j in np.argwhere(a != -a.swapaxes(-1, -2))[:1].tolist():
            place = f"matrix {k} of the batch: " if k else ""
            raise _not_skew(place, i, j)
        a = np.triu(a, 1)
    out = np.empty(a.shape[:-2], object)
    for index in np.ndindex(out.shape):
        m = a[index]
        out[index] = call("pfaffian", len(m), np.argwhere(m), m[m != 0])
    return out[()]


def _sparse(a: Any, uplo: str | None) -> int:
    if a.shape[0] >= 2**31:
        raise ValueError(f"cannot hold a matrix of order {a.shape[0]}")
    sums: dict[tuple[int, int], int] = {}
    for i, j, x in zip(a.row.tolist(), a.col.tolist(), a.data):
        if not uplo or (i > j if uplo == "L" else i < j):
            sums[i, j] = sums.get((i, j), 0) + _integer("entry", (i, j), x)
    if not uplo:
        for (i, j), x in sums.items():
            if x != -sums.get((j, i), 0):
                raise _not_skew("", i, j)
        sums = {(i, j): x for (i, j), x in sums.items() if i < j}
    values = np.array(list(sums.values()), object)
    return call("pfaffian", a.shape[0], list(sums), values)


def _not_skew(place: str, i: int, j: int) -> ValueError:
    return ValueError(
        f"{place}matrix is not skew-symmetric: entry [{i},{j}] is not exactly"
        f" the negative of entry [{j},{i}]"
    )
