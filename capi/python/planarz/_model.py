"""Models, their partition function and their marginals."""

from __future__ import annotations

import ctypes
import math
import os
import stat
import warnings
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._foreign import Terms, log_weight
from ._handle import Handle
from ._library import (
    COptions, CResult, c_string, check, indices, interruptible, library, reals,
)
from ._thermo import Thermo, thermo_of

FileName = Union[str, "os.PathLike[str]"]
Evidence = Union[Mapping[Any, int], FileName, None]


class Model:
    """A distribution over spins s = -1 (state 0) and s = +1 (state 1).

    The weight of a state is exp(sum of J s s + sum of h s). `edges` has a pair
    of variables in each row, `couplings` a J for each edge and `fields` an h
    for each variable; a single number stands for all. `num_vars` defaults to
    the length of `fields`, or else to the largest variable plus one.
    """

    _terms: Terms | None = None  # if it came from dimod or NetworkX

    def __init__(
        self,
        edges: ArrayLike,
        couplings: ArrayLike,
        fields: ArrayLike = 0.0,
        *,
        num_vars: int | None = None,
    ) -> None:
        pairs, h = indices("edges", edges, "i4"), reals("fields", fields)
        if pairs.size and pairs.shape[1:] != (2,):
            raise ValueError(f"edges has shape {pairs.shape}, not (m, 2)")
        if num_vars is None:
            used = int(pairs.max()) + 1 if pairs.size else 0
            num_vars = len(h) if h.ndim else used
        if not 0 <= num_vars < 2**31:
            raise ValueError(f"cannot hold {num_vars} variables")
        j = _spread("couplings", couplings, pairs.size // 2)
        h = _spread("fields", h, num_vars)
        self._handle = Handle(
            "model", "new", num_vars, len(j), pairs, j, h if h.any() else None
        )

    @classmethod
    def read(
        cls,
        source: FileName | Any,
        *,
        format: str = "auto",
        beta: float = 1.0,
        vartype: str | None = None,
        convention: str | None = None,
    ) -> Model:
        """Reads a file, a dimod model or a NetworkX graph, or builds a grid
        such as "grid:64,beta=2,seed=7".

        `format` is one of those of `planarz logz`. The rest is for energies,
        whose weight is exp(-beta E): `vartype` is "spin" or "binary", and
        `convention` "dimod" (E = +sum of J s s + sum of h s) or "physics" (the
        opposite sign).
        """
        if not isinstance(source, (str, bytes, os.PathLike)):
            if format != "auto":
                raise ValueError("format is for files")
            t = log_weight(source, beta, vartype, convention)
            model = cls(t.edges, t.couplings, t.fields, num_vars=len(t.index))
            model._terms = t
            return model
        model = cls.__new__(cls)
        names = c_string(os.fsencode(source)), c_string(format)
        choices = c_string(vartype or ""), c_string(convention or "")
        first = _identity(names[0])

        def verify() -> None:
            if _identity(names[0]) != first:
                raise RuntimeError(
                    f"a forked process must read {os.fsdecode(source)} again,"
                    " but it is no longer the same file"
                )

        model._handle = Handle(
            "model", "read_as", *names, beta, *choices, verify=verify
        )
        return model

    @property
    def format(self) -> str | None:
        """The format of its file, "dimod", "networkx", or None."""
        if self._terms:
            return self._terms.format
        name = library().planarz_model_format(self._handle.get())
        return name.decode() if name else None

    @property
    def variables(self) -> list[Hashable]:
        """The names that dimod or NetworkX has for them, or the labels."""
        return list(self._terms.index if self._terms else self.labels.tolist())

    @property
    def num_vars(self) -> int:
        """The number of variables."""
        return int(library().planarz_model_num_vars(self._handle.get()))

    @property
    def labels(self) -> NDArray[np.int64]:
        """The file's name for each variable, or 0, 1, 2, ..."""
        labels = np.empty(self.num_vars, np.int64)
        handle = self._handle.get()
        check(library().planarz_model_labels(handle, labels.ctypes.data))
        return labels


def _identity(source: bytes) -> object:
    """Returns what is equal only while reading source gives the same."""
    try:
        s = os.stat(source)
    except OSError:
        return None  # a generator, such as "grid:64"
    if not stat.S_ISREG(s.st_mode):
        return object()  # a pipe cannot be read twice
    return s.st_dev, s.st_ino, s.st_size, s.st_mtime_ns


def _spread(name: str, given: ArrayLike, count: int) -> NDArray[Any]:
    values = reals(name, given)
    if values.shape not in ((), (count,)):
        raise ValueError(f"{name} has shape {values.shape}, not ({count},)")
    return np.ascontiguousarray(np.broadcast_to(values, count))


@dataclass(frozen=True)
class Result:
    """log Z, with how it was found. float(result) is log_z."""

    log_z: float  # -inf if Z = 0
    sign: int  # 1, or 0 if Z = 0
    method: str  # never "auto"
    exact: bool  # the true value, up to rounding_error
    rounding_error: float
    precision_bits: int
    log_z_bp: float | None  # None if the method did not use BP
    bp_converged: bool | None
    dropped_edges: int  # left out of the correction to make the graph planar
    warnings: tuple[str, ...]
    error_estimate: float | None  # of log_z, in nats; None if nothing is known
    bond: int | None  # None if there was no contraction
    thermo: Thermo | None  # if it was asked for and log_z is exact
    boundaries: tuple[float, ...] | None  # if they were asked for, on a torus
    format: str | None  # that the model was read in

    def __float__(self) -> float:
        return self.log_z


@dataclass(frozen=True, eq=False)
class Marginals(Result):
    """A Result with p1, the probability of state 1 for each variable."""

    p1: NDArray[np.float64]


def log_z(
    model: Model | FileName | Any,
    *,
    method: str = "auto",
    evidence: Evidence = None,
    max_memory: int = 0,
    accuracy: float | None = None,
    time_limit: float | None = None,
    bond: int | None = None,
    thermo: bool = False,
    vartype: str | None = None,
    convention: str | None = None,
    boundaries: bool = False,
) -> Result:
    """Computes or estimates log Z, for a Model or what Model.read takes.

    `method` is one of those of `planarz logz`. `evidence` maps labels to
    states, or names an evidence file. A job that needs more than `max_memory`
    bytes is refused; 0 means the machine's limit. The warnings of the result
    are also issued as RuntimeWarning.

    "auto" and "contraction" work until the error estimate is below `accuracy`
    nats, or for `time_limit` seconds; by default for a few seconds towards
    1e-4. `bond` fixes the contraction's bond dimension.

    `thermo` adds the energy, the entropy and the specific heat. `boundaries`
    adds, for a torus without fields, log Z as it is and with antiperiodic
    rows, columns, and both.

    `vartype` and `convention` are those of Model.read.
    """
    options = _options(method, max_memory, accuracy, time_limit, bond)
    options.thermo, options.boundaries = bool(thermo), bool(boundaries)
    held = _held(model, vartype, convention)
    job = library().planarz_log_z
    return Result(**_solve(job, held, options, evidence))


def marginals(
    model: Model | FileName | Any,
    *,
    method: str = "auto",
    evidence: Evidence = None,
    max_memory: int = 0,
    accuracy: float | None = None,
    time_limit: float | None = None,
    bond: int | None = None,
    vartype: str | None = None,
    convention: str | None = None,
) -> Marginals:
    """Computes or estimates the marginals. The arguments are as for log_z."""
    options = _options(method, max_memory, accuracy, time_limit, bond)
    held = _held(model, vartype, convention)
    job, p1 = library().planarz_marginals, np.empty(held.num_vars)
    fields = _solve(job, held, options, evidence, p1.ctypes.data)
    return Marginals(p1=p1, **fields)


def _held(model: Any, vartype: str | None, convention: str | None) -> Model:
    if not isinstance(model, Model):
        return Model.read(model, vartype=vartype, convention=convention)
    if vartype or convention:
        raise ValueError("a Model has had its vartype and convention settled")
    return model


def _options(
    method: str,
    max_memory: int,
    accuracy: float | None,
    time_limit: float | None,
    bond: int | None,
) -> COptions:
    goals = {"accuracy": accuracy, "time_limit": time_limit, "bond": bond}
    for name, value in goals.items():
        if value is not None and not value > 0:  # C takes 0 for the default
            raise ValueError(f"{name} must be positive or None, not {value}")
    return COptions(
        size=ctypes.sizeof(COptions),
        method=c_string(method),
        max_memory=max_memory,
        accuracy=accuracy or 0,
        time_limit=time_limit or 0,
        bond=min(bond or 0, 2**63 - 1),  # ctypes would wrap it
    )


def _solve(
    job: Callable[..., int],
    model: Model,
    options: COptions,
    evidence: Evidence,
    *out: int,
) -> dict[str, Any]:
    """Runs job, and returns the fields of its result."""
    handle = model._handle.get()
    if isinstance(evidence, Mapping):
        if model._terms:
            evidence = _by_index(model._terms, evidence)
        observed = indices("evidence", list(evidence.items()), "i8")
        options.observed = observed.ctypes.data
        options.num_observed = len(observed)
    elif evidence is not None:
        options.evidence_file = c_string(os.fsencode(evidence))

    # The library's strings belong to the thread that calls it.
    def run(options: COptions) -> dict[str, Any]:
        r = CResult(size=ctypes.sizeof(CResult))
        check(job(handle, ctypes.byref(options), *out, ctypes.byref(r)))
        used_bp = not math.isnan(r.log_z_bp)
        estimate = r.error_estimate
        return {
            "log_z": r.log_z,
            "sign": r.sign,
            "method": r.method.decode(),
            "exact": bool(r.exact),
            "rounding_error": r.rounding_error,
            "precision_bits": r.precision_bits,
            "log_z_bp": r.log_z_bp if used_bp else None,
            "bp_converged": bool(r.bp_converged) if used_bp else None,
            "dropped_edges": r.dropped_edges,
            "warnings": tuple(r.warnings.decode().splitlines()),
            "error_estimate": None if math.isnan(estimate) else estimate,
            "bond": r.bond or None,
            "thermo": thermo_of(r),
            "boundaries": (
                None if all(map(math.isnan, r.boundaries))
                else tuple(r.boundaries)
            ),
        }

    fields = interruptible(run, options)
    fields["format"] = model.format
    if model._terms:
        _add_offset(fields, model._terms.offset)
        fields["warnings"] = (*model._terms.warnings, *fields["warnings"])
    for text in fields["warnings"]:
        warnings.warn(text, RuntimeWarning, stacklevel=3)
    return fields


def _by_index(terms: Terms, evidence: Mapping[Any, int]) -> dict[int, int]:
    for name in evidence:
        if name not in terms.index:
            raise ValueError(f"evidence: the model has no variable {name!r}")
    return {terms.index[name]: state for name, state in evidence.items()}


def _add_offset(fields: dict[str, Any], offset: float) -> None:
    """Multiplies every weight of a result by exp(offset)."""
    if not offset or not fields["sign"]:
        return
    rounding = math.ulp(abs(offset) + abs(fields["log_z"]))
    for key, x in (("log_z", offset), ("log_z_bp", offset),
                   ("rounding_error", rounding), ("error_estimate", rounding)):
        if fields[key] is not None:
            fields[key] += x
    if fields["boundaries"]:
        fields["boundaries"] = tuple(x + offset for x in fields["boundaries"])
    if t := fields["thermo"]:
        fields["thermo"] = replace(
            t, energy=t.energy - offset, energy_error=t.energy_error + rounding
        )
