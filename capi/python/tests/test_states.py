"""Ground states and samples, against those of one bond."""

import math
import unittest
from enum import Enum
from types import SimpleNamespace

import numpy as np

import planarz


class States(unittest.TestCase):
    def test_ground(self) -> None:
        bond = planarz.Model([[0, 1]], -2, [0.5, 0])
        r = planarz.ground(bond)
        self.assertEqual((list(r.state), r.log_weight), ([1, 0], 2.5))
        self.assertTrue(r.exact)
        r = planarz.ground(bond, evidence={0: 0})
        self.assertEqual((list(r.state), r.log_weight), ([0, 1], 1.5))
        with self.assertWarnsRegex(RuntimeWarning, "search"):
            self.assertFalse(planarz.ground(bond, method="search").exact)

    def test_sample(self) -> None:
        bond = planarz.Model([[0, 1]], 0.5)
        r = planarz.sample(bond, 10000, seed=2**64 - 1)
        products = (2 * r.states - 1).prod(axis=1)
        self.assertAlmostEqual(products.mean(), math.tanh(0.5), delta=0.04)
        np.testing.assert_array_equal(r.log_weights, products / 2)
        again = planarz.sample(bond, 50, seed=2**64 - 1)
        np.testing.assert_array_equal(again.states, r.states[:50])

    def test_offset(self) -> None:
        bqm = SimpleNamespace(
            variables=["a", "b"], linear={"a": -50, "b": 30},
            quadratic={("a", "b"): 10}, offset=7,
            vartype=Enum("Vartype", "SPIN BINARY")["BINARY"],
        )
        self.assertAlmostEqual(planarz.ground(bqm).log_weight, 43)
        self.assertAlmostEqual(planarz.sample(bqm).log_weights[0], 43)

    def test_refusals(self) -> None:
        with self.assertRaisesRegex(ValueError, "count"):
            planarz.sample("grid:2", 0)
        with self.assertRaisesRegex(ValueError, "seed"):
            planarz.sample("grid:2", seed=-1)
        with self.assertRaisesRegex(MemoryError, "no exact sampler"):
            planarz.sample("grid:64,theta=1")
