"""The Pfaffian of one triangle, as pfapack.ctypes has it."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from . import _routines
from .exceptions import InvalidDimensionError

__all__ = ["pfaffian"]


def pfaffian(
    matrix: ArrayLike,
    uplo: str = "U",
    method: str = "P",
    avoid_overflow: bool = False,
) -> Any:
    """Returns the Pfaffian of a matrix of even order, a float or a complex.

    Only the triangle uplo, "U" or "L", is read. method is "P" or "H". Neither
    it nor avoid_overflow changes the result, since no partial product
    overflows. A Pfaffian beyond the range of a float is infinite or zero.
    """
    a = _routines.square(matrix)
    triangle = _routines.letter("uplo", uplo, "UL")
    how = _routines.letter("method", method, "PH")
    if len(a) % 2:
        raise InvalidDimensionError(f"the order must be even, not {len(a)}")
    return _routines.pfaffian(a, triangle, how).item()
