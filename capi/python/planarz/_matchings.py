"""The perfect matchings of planar graphs."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._exact import call, integers
from ._library import REAL, check, indices, interruptible, library, reals
from ._pfaffian import SignedLog, signed_log


def matchings(
    edges: ArrayLike,
    weights: ArrayLike = 1,
    *,
    num_vertices: int | None = None,
) -> int:
    """Counts the perfect matchings of a planar graph, to the last digit.

    `edges` has a pair of vertices in each row, and `weights` an integer of any
    size for each edge, or one for all. A matching counts as the product of its
    weights. `num_vertices` defaults to the largest vertex plus one.
    """
    n, pairs, w = _graph(edges, integers("weight", weights), num_vertices)
    return call("matchings", n, pairs, w)


def log_matchings(
    edges: ArrayLike,
    weights: ArrayLike = 1,
    *,
    num_vertices: int | None = None,
) -> SignedLog:
    """Returns the sign and the logarithm of that sum, for real weights."""
    n, pairs, w = _graph(edges, reals("weights", weights), num_vertices)
    out = np.empty((), REAL)
    interruptible(lambda options: check(library().planarz_matchings(
        n, len(pairs), pairs.ctypes.data, w.ctypes.data,
        ctypes.byref(options), out.ctypes.data,
    )))
    return signed_log(out)


def _graph(
    edges: ArrayLike, weights: NDArray[Any], n: int | None
) -> tuple[int, NDArray[Any], NDArray[Any]]:
    pairs = indices("edges", edges, "i4")
    if pairs.shape != (0,) and pairs.shape[1:] != (2,):
        raise ValueError(f"edges has the shape {pairs.shape}, not (m, 2)")
    if weights.shape not in ((), (len(pairs),)):
        raise ValueError(f"got {weights.shape} weights for {len(pairs)} edges")
    if n is None:
        n = int(pairs.max(initial=-1)) + 1
    if not 0 <= n < 2**31:
        raise ValueError(f"cannot hold a graph of {n} vertices")
    return n, pairs, np.broadcast_to(weights, len(pairs)).copy()
