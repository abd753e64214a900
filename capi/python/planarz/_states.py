"""Ground states and samples of models."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import library
from ._model import Evidence, FileName, Model, _held, _options, _solve


@dataclass(frozen=True, eq=False)
class Ground:
    """A state of great weight."""

    state: NDArray[np.int8]  # 0 or 1 for each variable
    log_weight: float
    exact: bool  # no state weighs more, but for rounding
    method: str  # never "auto"
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Samples:
    """Independent, exact draws from a model's distribution."""

    states: NDArray[np.int8]  # a row of 0 and 1 for each sample
    log_weights: NDArray[np.float64]
    method: str  # never "auto"
    warnings: tuple[str, ...]


def ground(
    model: Model | FileName | Any,
    *,
    method: str = "auto",
    evidence: Evidence = None,
    max_memory: int = 0,
    time_limit: float | None = None,
    vartype: str | None = None,
    convention: str | None = None,
) -> Ground:
    """Finds a state of the greatest weight, or else the best that it can.

    `method` is one of those of `planarz ground`. The other arguments are as
    for log_z. Z = 0 raises ArithmeticError.
    """
    options = _options(method, max_memory, None, time_limit, None)
    held = _held(model, vartype, convention)
    state, weight = np.empty(held.num_vars, np.int8), np.empty(1)
    out = state.ctypes.data, weight.ctypes.data
    r = _solve(library().planarz_ground, held, options, evidence, *out)
    log_weight = float(weight[0]) + _offset(held)
    return Ground(state, log_weight, r["exact"], r["method"], r["warnings"])


def sample(
    model: Model | FileName | Any,
    count: int = 1,
    *,
    seed: int = 1,
    method: str = "auto",
    evidence: Evidence = None,
    max_memory: int = 0,
    vartype: str | None = None,
    convention: str | None = None,
) -> Samples:
    """Draws `count` samples, which are the same for the same seed.

    `method` is one of those of `planarz sample`. The other arguments are as
    for log_z. A model that has no exact sampler is refused.
    """
    count, seed = operator.index(count), operator.index(seed)
    if count < 1:
        raise ValueError(f"count must be at least 1, not {count}")
    if not 0 <= seed < 2**64:
        raise ValueError(f"seed must lie in [0, 2**64), not at {seed}")
    options = _options(method, max_memory, None, None, None)
    held = _held(model, vartype, convention)
    states = np.empty((count, held.num_vars), np.int8)
    weights = np.empty(count)
    out = count, seed, states.ctypes.data, weights.ctypes.data
    r = _solve(library().planarz_sample, held, options, evidence, *out)
    return Samples(states, weights + _offset(held), r["method"], r["warnings"])


def _offset(model: Model) -> float:
    """Returns the part of each log weight that the library does not know."""
    return model._terms.offset if model._terms else 0.0
