"""Integer Pfaffians and matchings, against closed forms."""

import math
import unittest
from typing import Any

import numpy as np
import scipy.sparse

import planarz


def exact(a: Any, **options: Any) -> Any:
    return planarz.pfaffian(a, exact=True, **options)


class Pfaffians(unittest.TestCase):
    def test_congruence(self) -> None:
        rng = np.random.default_rng(1)
        b = np.tril(rng.integers(1, 99, (8, 8))).astype(object) ** 400
        j = np.kron(np.eye(4, dtype=int), [[0, 1], [-1, 0]]).astype(object)
        pf = exact(b @ j @ b.T)
        self.assertIs(type(pf), int)
        self.assertTrue(pf == math.prod(b.diagonal()))

    def test_forms(self) -> None:
        x = 2**63 + 1
        self.assertEqual(exact([[0, x], [-1, 0]], uplo="U"), x)
        self.assertEqual(exact(np.array([[0, 1], [x, 0]], "u8"), uplo="L"), -x)
        self.assertEqual(exact([[math.nan, 3.0], [0.5, 1]], uplo="U"), 3)
        self.assertEqual(exact(np.zeros((0, 0))), 1)
        stack = np.arange(6).reshape(2, 3, 1, 1) * np.array([[0, 1], [-1, 0]])
        self.assertEqual(exact(stack).tolist(), [[0, 1, 2], [3, 4, 5]])
        values = np.array([2**62, 2**62, -2**63])
        a = scipy.sparse.coo_matrix((values, ([0, 0, 1], [1, 1, 0])))
        for uplo in None, "U", "L":
            self.assertEqual(exact(a, uplo=uplo), 2**63)
        self.assertEqual(exact(scipy.sparse.csr_matrix((4, 4))), 0)

    def test_refusals(self) -> None:
        for x in 1.5, 1j, math.inf, "1":
            with self.assertRaisesRegex(ValueError, r"\[0,1\].*an integer"):
                exact([[0, x], [0, 0]])
        a = np.array([[0, 2**60], [1 - 2**60, 0]])
        for form in a, scipy.sparse.csr_matrix(a), np.full((2, 2), -2**63):
            with self.assertRaisesRegex(ValueError, "not skew"):
                exact(form)


class Matchings(unittest.TestCase):
    def test_chessboard(self) -> None:
        edges = [(v, v + 1) for v in range(64) if v % 8 < 7]
        edges += [(v, v + 8) for v in range(56)]
        self.assertEqual(planarz.matchings(edges), 12988816)
        self.assertEqual(planarz.matchings(edges, 2**70), 12988816 << 70 * 32)
        self.assertEqual(planarz.matchings(edges, num_vertices=66), 0)
        log = planarz.log_matchings(edges, 0.5).log_abs
        self.assertAlmostEqual(log, math.log(12988816 / 2**32), 11)

    def test_edge_cases(self) -> None:
        self.assertEqual(planarz.matchings([]), 1)
        self.assertEqual(planarz.log_matchings([(0, 1)], [-1]), (-1, 0))
        with self.assertRaisesRegex(ValueError, "not planar"):
            planarz.matchings([(u, v) for u in range(3) for v in range(3, 6)])
        with self.assertRaisesRegex(ValueError, "not an integer"):
            planarz.matchings([(0, 1)], [0.5])
