"""dimod's models and NetworkX's graphs, known by their attributes alone."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import reals

# The attributes that may hold the term of an edge, and that of a node.
_COUPLINGS = ("weight", "bias", "J", "coupling")
_FIELDS = ("bias", "h", "field", "weight")


@dataclass
class Terms:
    """An energy, or the log-weight that it has been turned into."""

    format: str
    index: dict[Hashable, int]  # of each variable, by its name
    edges: NDArray[np.int32]
    couplings: NDArray[np.float64]
    fields: NDArray[np.float64]
    offset: float
    vartype: str | None  # as the object declares it
    warnings: list[str] = field(default_factory=list)


def log_weight(
    source: Any, beta: float, vartype: str | None, convention: str | None
) -> Terms:
    """Returns the terms of -beta E, as a function of spins."""
    vartype = _choice("vartype", vartype, "spin", "binary")
    convention = _choice("convention", convention, "dimod", "physics")
    if all(hasattr(source, a) for a in ("linear", "quadratic", "vartype")):
        t = _from_dimod(source)
    elif all(hasattr(source, a) for a in ("nodes", "edges", "graph")):
        t = _from_networkx(source)
    else:
        raise TypeError(
            "expected a Model, a file's name, a dimod model or a NetworkX"
            f" graph, not {type(source).__name__}"
        )
    if vartype and t.vartype and vartype != t.vartype:
        raise ValueError(f"the vartype is {t.vartype}, not {vartype}")
    if not (t.vartype or convention or vartype == "binary"):
        t.warnings.append(
            "the graph does not give its sign: E = +sum of J s s was assumed,"
            " and physicists mean the opposite; convention='dimod' or"
            " 'physics' settles it"
        )
    scale = beta if convention == "physics" else -beta
    t.couplings, t.fields = scale * t.couplings, scale * t.fields
    t.offset *= -beta
    if (t.vartype or vartype) == "binary":  # x = (1 + s)/2
        t.couplings, t.fields = t.couplings / 4, t.fields / 2
        t.offset += math.fsum(t.couplings) + math.fsum(t.fields)
        np.add.at(t.fields, t.edges.ravel(), t.couplings.repeat(2))
    if not math.isfinite(t.offset):
        raise ValueError(f"the offset, times beta, is {t.offset}")
    return t


def _choice(what: str, given: Any, *names: str) -> str | None:
    """Takes a name in any case, or a member of dimod's enumeration."""
    if given is None:
        return None
    name = str(getattr(given, "name", given)).lower()
    if name not in names:
        raise ValueError(f"unknown {what} {given!r}: use {' or '.join(names)}")
    return name


def _terms(
    format: str,
    linear: Mapping[Hashable, Any],
    quadratic: list[tuple[Hashable, Hashable, Any]],
    offset: Any,
    vartype: Any,
) -> Terms:
    """A term that names a variable twice is linear, as in an edge list."""
    index = {name: v for v, name in enumerate(linear)}
    ends = [(index[u], index[v]) for u, v, _ in quadratic]
    edges = np.array(ends, np.int32).reshape(-1, 2)
    j = reals("couplings", [float(x) for _, _, x in quadratic])
    h = reals("fields", [float(x) for x in linear.values()])
    loop = edges[:, 0] == edges[:, 1]
    np.add.at(h, edges[loop, 0], j[loop])
    return Terms(
        format, index, edges[~loop], j[~loop], h, float(offset),
        _choice("vartype", vartype, "spin", "binary"),
    )


def _from_dimod(bqm: Any) -> Terms:
    if not hasattr(bqm.vartype, "name"):  # but a method, of each variable
        raise TypeError("of dimod's models, only binary quadratic ones serve")
    quadratic = [(u, v, x) for (u, v), x in bqm.quadratic.items()]
    return _terms("dimod", bqm.linear, quadratic, bqm.offset, bqm.vartype)


def _attribute(what: str, used: set[Any], names: tuple[str, ...]) -> Any:
    """Returns the one of the names that is in use, or None."""
    found = [name for name in names if name in used]
    if len(found) > 1:
        raise ValueError(f"the {what} have the attributes {found}: keep one")
    return found[0] if found else None


def _from_networkx(graph: Any) -> Terms:
    nodes, edges = dict(graph.nodes(data=True)), list(graph.edges(data=True))
    used = {key for _, _, data in edges for key in data}
    j = _attribute("edges", used, _COUPLINGS)
    h = _attribute("nodes", {k for d in nodes.values() for k in d}, _FIELDS)
    t = _terms(
        "networkx",
        {v: data.get(h, 0) for v, data in nodes.items()},
        [(u, v, data.get(j, 1)) for u, v, data in edges],
        getattr(graph, "offset", 0),  # dimod's to_networkx_graph sets these
        getattr(graph, "vartype", None),
    )
    bare = sum(j not in data for _, _, data in edges)
    if used and bare:
        t.warnings.append(f"{bare} edges have no {j or 'weight'}, and got 1")
    if graph.is_directed() and any(
        u != v and graph.has_edge(v, u) for u, v, _ in edges
    ):
        t.warnings.append("an edge in both directions counts twice")
    return t
