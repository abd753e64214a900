"""The boundary conditions of a torus."""

import math
import unittest

import planarz


class Boundaries(unittest.TestCase):
    def test_cold_ferromagnet(self) -> None:
        spec = "grid:5x7,couplings=uniform,beta=20,periodic"
        r = planarz.log_z(spec, boundaries=True)
        assert r.boundaries is not None
        pp, ap, pa, _ = r.boundaries
        self.assertEqual(pp, r.log_z)
        # A straight wall breaks one bond in each row, at any of 7 places.
        self.assertAlmostEqual(pp - ap, 40 * 5 - math.log(7), 8)
        self.assertAlmostEqual(pp - pa, 40 * 7 - math.log(5), 8)
        self.assertIsNone(planarz.log_z(spec).boundaries)
