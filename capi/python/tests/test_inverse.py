"""Inverses, gradients, updates and single precision."""

import copy
import itertools
import unittest
import warnings

import numpy as np
import scipy.sparse
from numpy.linalg import LinAlgError
from test_planarz import assert_allclose, expand

import planarz

RNG = np.random.default_rng(2)


def normal(*shape, dtype=float):
    x = RNG.normal(size=shape).astype(dtype)
    return x + 1j * normal(*shape).astype(dtype) if x.dtype.kind == "c" else x


def skew(*shape, dtype=float):
    a = normal(*shape, shape[-1], dtype=dtype)
    return a - a.swapaxes(-1, -2)


def cofactors(a):
    g = np.zeros(a.shape, complex)
    for i, j in itertools.combinations(range(len(a)), 2):
        minor = np.delete(np.delete(a, (i, j), 0), (i, j), 1)
        g[i, j] = (-1) ** (i + j + 1) * expand(minor)
    return g - g.T


class Strict(unittest.TestCase):
    """A warning that no test expects is a false alarm."""

    def run(self, result=None):
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            return super().run(result)


class Inverse(Strict):
    def test_stacks_types_and_triangles(self):
        for dtype in "f4", "f8", "c8", "c16":
            a = skew(2, 3, 6, dtype=dtype)
            want = np.linalg.inv(a.astype(complex))
            for got in (
                planarz.inverse(a),
                planarz.inverse(np.asfortranarray(a)),
                planarz.inverse(np.triu(a) + np.eye(6, dtype=dtype), uplo="U"),
                planarz.inverse(np.tril(a), uplo="L"),
            ):
                self.assertEqual(got.dtype, dtype)
                assert_allclose(got, want, 0, 1e4 * np.finfo(dtype).eps)
        for shape in (0, 4, 4), (3, 0, 0):
            got = planarz.inverse(np.zeros(shape, "f4"))
            self.assertEqual(got.shape, shape)

    def test_gradient_at_every_rank(self):
        for n, pairs, unit in itertools.product((5, 6), range(4), (1, 1j)):
            x, y = RNG.integers(-3, 4, (2, n, pairs))
            a = (x + unit) @ y.T - y @ (x + unit).T
            got = planarz.pfaffian_gradient([a, a])[1]
            assert_allclose(got, cofactors(a), 1e-12, 1e-10)

    def test_faults(self):
        a = skew(2, 3, 4)
        a[1, 1] = 0
        with self.assertRaisesRegex(LinAlgError, "matrix 4 of the batch"):
            planarz.inverse(a)
        self.assertRaises(LinAlgError, planarz.inverse, skew(3))
        for f in planarz.inverse, planarz.pfaffian_gradient, planarz.Updater:
            for bad in np.eye(2), np.zeros((2, 3)), [[0, np.nan], [0, 0]], 1:
                self.assertRaises(ValueError, f, bad)
            self.assertRaises(ValueError, f, skew(2), uplo="X")
            self.assertRaises(TypeError, f, [["a"]])

    def test_warnings(self):
        for a in skew(6) * 1e200, skew(6) * 1e-200, skew(6, dtype="f4") * 1e25:
            planarz.inverse(a)
            with self.assertWarnsRegex(RuntimeWarning, "range") as caught:
                planarz.pfaffian_gradient(a)
            self.assertEqual(caught.filename, __file__)
        x = normal(6, 4)
        a = x @ skew(4) @ x.T + 1e-12 * skew(6)
        planarz.pfaffian_gradient(a)
        self.assertWarns(RuntimeWarning, planarz.inverse, a)


class SinglePrecision(Strict):
    def test_skew_to_its_own_rounding(self):
        for dtype in "f4", "c8":
            x = normal(8, 8, dtype=dtype)
            a = x @ skew(8, dtype=dtype) @ x.T
            exact = (np.triu(a, 1) - np.triu(a, 1).T).astype(complex)
            self.assertRaises(ValueError, planarz.pfaffian, a.astype(complex))
            for got in (
                planarz.pfaffian(a),
                planarz.pfaffian(np.asfortranarray(a), guard=True),
                planarz.pfaffian(scipy.sparse.csr_matrix(a)),
                planarz.Updater(a).pfaffian(),
            ):
                assert_allclose(got, expand(exact), 1e-10)
            assert_allclose(planarz.inverse(a), planarz.inverse(exact), 1e-6)

    def test_faults_are_named(self):
        for entry, words in (9, "skew"), (np.nan, "finite"), (np.inf, "fin"):
            a = skew(3, 4, dtype="f4")
            a[2, 3, 1] = entry
            with self.assertRaisesRegex(ValueError, f"matrix 2 .*{words}"):
                planarz.slogpf(a)


class Updater(Strict):
    def test_ten_digits_after_a_long_walk(self):
        for dtype, steps in (float, 100_000), (complex, 5000):
            a = skew(10, dtype=dtype)
            u, accepted = planarz.Updater(a), 0
            while accepted < steps:
                for k, row in enumerate(normal(1000, 10, dtype=dtype)):
                    i = k % 10
                    if abs(u.propose_row(i, row)) ** 2 > RNG.random():
                        u.accept()
                        a[i], a[:, i], a[i, i] = row, -row, 0
                        accepted += 1
            np.testing.assert_array_equal(u.matrix(), a)
            assert_allclose(u.pfaffian(), expand(a), 1e-10)
            assert_allclose(u.slogpf(), planarz.slogpf(a), 0, 1e-10)
            assert_allclose(u.inverse() @ a, np.eye(10), 0, 1e-10)

    def test_ratio_and_faults(self):
        u = planarz.Updater([[0, 2], [-2, 0]])
        self.assertEqual(u.propose_row(-1, [6, 9]), -3)
        for error, i, row in (
            (IndexError, 2, [0, 1]), (IndexError, 2**64, [0, 1]),
            (TypeError, 0.0, [0, 1]), (TypeError, 0, [0, 1j]),
            (ValueError, 0, [1.0]), (ValueError, 0, [0, np.nan]),
        ):
            u.propose_row(0, [0, 1])
            self.assertRaises(error, u.propose_row, i, row)
            self.assertRaises(ValueError, u.accept)
        self.assertEqual(u.propose_row(0, [0, 0]), 0)
        self.assertRaises(LinAlgError, u.accept)
        assert_allclose(u.pfaffian(), 2)
        self.assertRaises(TypeError, copy.copy, u)
        self.assertRaises(LinAlgError, planarz.Updater, np.zeros((2, 2)))
        self.assertRaises(ValueError, planarz.Updater, skew(2, 4))
