"""Checks of a matrix that come before the library's own."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import LOWER, UPPER, numbers

_TRIANGLES = {None: 0, "U": UPPER, "L": LOWER}


def triangle(uplo: str | None) -> int:
    """Returns the layout that reads the named triangle."""
    if uplo not in _TRIANGLES:
        raise ValueError(f'uplo is {uplo!r}, not "U", "L" or None')
    return _TRIANGLES[uplo]


def is_single(dtype: np.dtype[Any]) -> bool:
    return dtype.char in "fF"


def skew_tolerance(dtype: np.dtype[Any]) -> float:
    """Returns how far from skew a matrix may be, over its largest entry."""
    return 1e-4 if is_single(dtype) else 1e-10  # the latter is the library's


def check_square(shape: tuple[int, ...]) -> None:
    if len(shape) < 2 or shape[-1] != shape[-2]:
        raise ValueError(f"matrix is not square: its shape is {shape}")


def matrices(a: ArrayLike, uplo: str | None) -> tuple[NDArray[Any], int]:
    """Returns a stack in double precision, and the triangle to read of it."""
    layout, given = triangle(uplo), np.asarray(a)
    x = numbers("the matrix", given)
    check_square(x.shape)
    if not layout and is_single(given.dtype) and x.size:
        _check_single(given)
        layout = UPPER
    return x, layout


def _check_single(a: NDArray[Any]) -> None:
    """Raises what the library would, but allows for the coarser rounding."""
    with np.errstate(all="ignore"):
        defect = a + a.swapaxes(-1, -2)
        if not defect.any():  # which NaN and the infinities fail
            return
        stack = a.reshape(-1, *a.shape[-2:])
        defect = abs(defect).reshape(stack.shape)
        limit = skew_tolerance(a.dtype) * abs(stack).max(axis=(1, 2))
    good = np.isfinite(stack).all(axis=(1, 2))
    good &= defect.max(axis=(1, 2)) <= limit
    for k in np.flatnonzero(~good)[:1]:
        m = stack[k]
        place = f"matrix {k} of the batch: " if len(stack) > 1 else ""
        for i, j in np.argwhere(~np.isfinite(m))[:1]:
            raise ValueError(
                f"{place}matrix is not finite: entry [{i},{j}] is {m[i, j]}"
            )
        i, j = divmod(defect[k].argmax(), len(m))
        raise ValueError(
            f"{place}matrix is not skew-symmetric: entry [{i},{j}] is"
            f" {m[i, j]} but entry [{j},{i}] is {m[j, i]}"
        )
