"""Pfaffians and tridiagonal forms, as pfapack.pfaffian has them.

A is real or complex and skew-symmetric. It is never overwritten, whatever
overwrite_a says. Factors are of type numpy.matrix, so * multiplies them.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _routines

__all__ = [
    "pfaffian",
    "pfaffian_LTL",
    "pfaffian_householder",
    "pfaffian_schur",
    "skew_LTL",
    "skew_tridiagonalize",
]


def pfaffian(
    A: ArrayLike, overwrite_a: bool = False, method: str = "P"
) -> Any:
    """Returns the Pfaffian. The methods "P" and "H" give the same number."""
    how = _routines.letter("method", method, "PH")
    return _routines.pfaffian(_skew(A), b"U", how)


def pfaffian_LTL(A: ArrayLike, overwrite_a: bool = False) -> Any:
    """Returns the Pfaffian."""
    return pfaffian(A)


def pfaffian_householder(A: ArrayLike, overwrite_a: bool = False) -> Any:
    """Returns the Pfaffian, by the same elimination as pfaffian_LTL."""
    return pfaffian(A, method="H")


def pfaffian_schur(A: ArrayLike, overwrite_a: bool = False) -> Any:
    """Returns the Pfaffian, by the same elimination as pfaffian_LTL."""
    return pfaffian(A)


def skew_LTL(
    A: ArrayLike,
    overwrite_a: bool = False,
    calc_L: bool = True,
    calc_P: bool = True,
) -> Any:
    """Returns T, L, P with P A P^T = L T L^T, less those not asked for.

    T is tridiagonal, L unit lower triangular, and P a permutation.
    """
    a = np.array(_skew(A), order="F")
    n = len(a)
    pivots = np.zeros(n, np.intc)
    _routines.call("sktrf", a, pivots, b"L", b"N")
    factors = [_tridiagonal(a)]
    if calc_L:
        lower = np.eye(n, dtype=a.dtype)
        lower[:, 1:] += np.tril(a, -2)[:, :-1]
        factors.append(lower)
    if calc_P:
        order = list(range(n))
        for i, j in enumerate(pivots - 1):
            order[i], order[j] = order[j], order[i]
        factors.append(np.eye(n)[order])
    return _matrices(factors)


def skew_tridiagonalize(
    A: ArrayLike, overwrite_a: bool = False, calc_q: bool = True
) -> Any:
    """Returns T, Q with A = Q T Q^T, or T alone if not calc_q.

    T is tridiagonal, with real entries, and Q is unitary.
    """
    a = np.array(_skew(A), order="F")
    tau = np.zeros(max(len(a) - 1, 0), a.dtype)
    _routines.call("sktrd", a, tau, b"L", b"N")
    factors = [_tridiagonal(a)]
    if calc_q:
        factors.append(_product_of_reflections(a, tau))
    return _matrices(factors)


def _skew(matrix: ArrayLike) -> NDArray[Any]:
    """Accepts what pfapack does, and large entries skew to their rounding."""
    a = _routines.square(matrix)
    largest = np.abs(a).max(initial=0)
    if not np.isfinite(largest):
        raise ValueError("the matrix has an entry that is not finite")
    if np.abs(a + a.T).max(initial=0) > 1e-14 * max(1, largest):
        raise ValueError("the matrix is not skew-symmetric")
    return a


def _tridiagonal(a: NDArray[Any]) -> NDArray[Any]:
    below = np.triu(np.tril(a, -1), -1)
    return np.subtract(below, below.T)


def _product_of_reflections(
    a: NDArray[Any], tau: NDArray[Any], width: int = 32
) -> NDArray[Any]:
    """Forms Q, with each block of reflections as I - V S V^H."""
    q = np.eye(len(a), dtype=a.dtype)
    for lo in reversed(range(0, len(tau), width)):
        scales, rest = tau[lo:lo + width], slice(lo + 1, None)
        v = np.tril(a[rest, lo:lo + len(scales)], -1)
        np.fill_diagonal(v, 1)
        s, gram = np.diag(scales), v.conj().T @ v
        for j, scale in enumerate(scales):
            s[:j, j] = -scale * (s[:j, :j] @ gram[:j, j])
        q[rest, rest] -= v @ (s @ (v.conj().T @ q[rest, rest]))
    return q


def _matrices(factors: list[NDArray[Any]]) -> Any:
    matrices = tuple(x.view(np.matrix) for x in factors)
    return matrices if len(matrices) > 1 else matrices[0]
