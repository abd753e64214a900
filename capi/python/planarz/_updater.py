"""A matrix followed through changes of one row."""

from __future__ import annotations

import ctypes
import operator
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import COMPLEX, REAL, check, create, library, numbers, typed
from ._matrix import matrices
from ._pfaffian import SignedLog, signed_log, value


class Updater:
    """A regular skew-symmetric matrix with its inverse and its Pfaffian.

    It starts from a copy of `a`, which is as for inverse but one matrix, and
    works in float64 or complex128. It computes both afresh whenever rounding
    nears their tenth digit. It serves one thread at a time.
    """

    def __init__(
        self, a: ArrayLike, *, uplo: Literal["U", "L", None] = None
    ) -> None:
        x, layout = matrices(a, uplo)
        if x.ndim != 2:
            raise ValueError(f"need one matrix, not the shape {x.shape}")
        x, n = np.ascontiguousarray(x), len(x)
        how = "new_complex" if x.dtype.kind == "c" else "new"
        self._handle = create(
            self, "updater", how, n, x.ctypes.data, n, layout
        )
        # Taking an array's address costs more than copying a row, so the
        # calls go through two buffers whose addresses are known.
        self._row, self._ratio = np.empty(n, x.dtype), np.empty(1, x.dtype)
        self._row_at = ctypes.c_void_p(self._row.ctypes.data)
        self._ratio_at = ctypes.c_void_p(self._ratio.ctypes.data)
        self._n, self._shape, self._dtype = n, (n,), self._row.dtype
        self._propose = typed("updater_propose_row", x)
        self._accept = library().planarz_updater_accept
        self._proposed = False

    def propose_row(self, i: int, row: ArrayLike) -> Any:
        """Returns Pf(A') / Pf(A), in O(n), and changes nothing.

        A' has `row` as its row i and `-row` as its column i; row[i] is
        ignored. To reject the change, do not call accept.
        """
        self._proposed = False
        i = operator.index(i)
        if not -self._n <= i < self._n:
            raise IndexError(f"row {i} is outside a matrix of order {self._n}")
        x = np.asarray(row)
        if x.dtype is not self._dtype or x.shape != self._shape:
            x = self._convert(x)
        self._row[...] = x
        status = self._propose(
            self._handle, i % self._n, self._row_at, self._ratio_at
        )
        if status:
            check(status)
        self._proposed = True
        return self._ratio.item()

    def accept(self) -> None:
        """Makes the change last proposed, in O(n * n).

        If the new matrix is singular to working precision, it raises
        numpy.linalg.LinAlgError and keeps the old one.
        """
        if not self._proposed:
            raise ValueError("no change is pending: call propose_row first")
        self._proposed = False
        status = self._accept(self._handle)
        if status:
            check(status)

    def pfaffian(self) -> Any:
        """Returns the Pfaffian of the current matrix."""
        return value(self._pfaffian())

    def slogpf(self) -> SignedLog:
        """Returns its sign and its logarithm."""
        return signed_log(self._pfaffian())

    def matrix(self) -> NDArray[Any]:
        """Returns a copy of the current matrix."""
        return self._state(1, np.empty((self._n, self._n), self._dtype))

    def inverse(self) -> NDArray[Any]:
        """Returns a copy of its inverse."""
        return self._state(2, np.empty((self._n, self._n), self._dtype))

    def __reduce__(self) -> NoReturn:
        raise TypeError("cannot copy an Updater: use Updater(u.matrix())")

    def _convert(self, row: NDArray[Any]) -> NDArray[Any]:
        row = numbers("the row", row)
        if row.dtype.kind == "c" and self._dtype.kind != "c":
            raise TypeError("the row is complex, but the matrix is real")
        if row.shape != self._shape:
            raise ValueError(f"row has shape {row.shape}, not {self._shape}")
        return row

    def _pfaffian(self) -> NDArray[Any]:
        dtype = COMPLEX if self._dtype.kind == "c" else REAL
        return self._state(0, np.empty((), dtype))

    def _state(self, which: int, out: NDArray[Any]) -> NDArray[Any]:
        places = [out.ctypes.data if k == which else None for k in range(3)]
        check(typed("updater_state", self._row)(self._handle, *places))
        return out
