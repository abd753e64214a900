"""The derivatives of log Z, against those of one bond."""

import math
import unittest

import planarz


class Thermo(unittest.TestCase):
    def test_one_bond(self) -> None:
        for j in 0.5, 30.0:
            bond = planarz.Model([[0, 1]], j)
            t = planarz.log_z(bond, thermo=True).thermo
            assert t is not None
            energy = -j * math.tanh(j)
            self.assertAlmostEqual(t.energy, energy, 12)
            entropy = math.log(4 * math.cosh(j)) + energy
            self.assertAlmostEqual(t.entropy, entropy, 12)
            heat = (j / math.cosh(j)) ** 2
            self.assertAlmostEqual(t.specific_heat / heat, 1, 12)
            self.assertLess(t.specific_heat_error, 1e-12 * heat)
            self.assertIsNone(planarz.log_z(bond).thermo)

    def test_estimate(self) -> None:
        with self.assertWarnsRegex(RuntimeWarning, "not exact"):
            r = planarz.log_z("grid:4,theta=1", method="bp", thermo=True)
        self.assertIsNone(r.thermo)
