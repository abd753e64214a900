"""Energies from files, dimod and NetworkX, against sums over all states."""

from __future__ import annotations

import importlib.util
import itertools
import math
import tempfile
import unittest
from pathlib import Path
from types import SimpleNamespace

import planarz

LINEAR = {"b": 0.5, (0, 1): -1.25, 7: 0.0}
QUADRATIC = {("b", (0, 1)): 2.0, (7, "b"): -0.75, ((0, 1), 7): 0.25}


def weights(low: int, sign: int = 1, offset: float = 0) -> list[float]:
    """The weight of each state, with the first variable slowest."""
    out = []
    for values in itertools.product((low, 1), repeat=3):
        x = dict(zip(LINEAR, values))
        energy = sum(h * x[v] for v, h in LINEAR.items())
        energy += sum(j * x[u] * x[v] for (u, v), j in QUADRATIC.items())
        out.append(math.exp(-sign * energy - offset))
    return out


class Foreign(unittest.TestCase):
    def test_dimod(self) -> None:
        for name, low in ("SPIN", -1), ("BINARY", 0):
            bqm = SimpleNamespace(
                linear=LINEAR, quadratic=QUADRATIC, offset=1.5,
                vartype=SimpleNamespace(name=name),
            )
            w = weights(low, offset=1.5)
            r = planarz.marginals(bqm)
            self.assertAlmostEqual(r.log_z, math.log(sum(w)), 12)
            self.assertAlmostEqual(r.p1[0], sum(w[4:]) / sum(w), 12)
            self.assertEqual((r.format, r.warnings), ("dimod", ()))
            given = planarz.log_z(bqm, evidence={7: 1})
            self.assertAlmostEqual(given.log_z, math.log(sum(w[1::2])), 12)
            thermo = planarz.log_z(bqm, thermo=True).thermo
            assert thermo is not None
            mean = -sum(x * math.log(x) for x in w) / sum(w)
            self.assertAlmostEqual(thermo.energy, mean, 7)
        with self.assertRaisesRegex(ValueError, "vartype is binary"):
            planarz.log_z(bqm, vartype="spin")

    @unittest.skipUnless(importlib.util.find_spec("networkx"), "no NetworkX")
    def test_networkx(self) -> None:
        graph = importlib.import_module("networkx").Graph()
        graph.add_nodes_from((v, {"h": h}) for v, h in LINEAR.items())
        graph.add_weighted_edges_from((*e, j) for e, j in QUADRATIC.items())
        with self.assertWarnsRegex(RuntimeWarning, "convention"):
            r = planarz.log_z(graph)
        self.assertAlmostEqual(r.log_z, math.log(sum(weights(-1))), 12)
        r = planarz.log_z(graph, convention="physics")
        self.assertAlmostEqual(r.log_z, math.log(sum(weights(-1, -1))), 12)
        self.assertEqual(planarz.Model.read(graph).variables, list(LINEAR))

    def test_file(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "terms.coo")
            path.write_text("0 0 2\n")
            with self.assertWarnsRegex(RuntimeWarning, "vartype"):
                self.assertEqual(planarz.log_z(path).format, "coo")
            r = planarz.log_z(path, vartype="binary", convention="physics")
            self.assertAlmostEqual(r.log_z, math.log(1 + math.exp(2)), 12)
