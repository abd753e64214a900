"""Tests of the installed package, against brute force and closed forms."""

import functools
import itertools
import math
import os
import signal
import tempfile
import threading
import unittest
from pathlib import Path

import numpy as np
import scipy.sparse

import planarz

RNG = np.random.default_rng(1)

# By default, numpy lets a NaN equal a NaN.
assert_allclose = functools.partial(
    np.testing.assert_allclose, equal_nan=False)


def skew(*shape, dtype=float):
    a = RNG.integers(-5, 6, (*shape, shape[-1])).astype(dtype)
    if a.dtype.kind == "c":
        a += 1j * RNG.integers(-5, 6, a.shape)
    return (a - a.swapaxes(-1, -2)).astype(dtype)


def expand(a):
    """The Pfaffian by expansion along the first row."""
    n = len(a)
    total = 0 if n else 1
    for j in range(1, n):
        rest = [k for k in range(1, n) if k != j]
        minor = expand(a[np.ix_(rest, rest)])
        total += (-1) ** (j + 1) * complex(a[0, j]) * minor
    return total


class Dense(unittest.TestCase):
    def test_types_and_orders(self):
        types = "i1", "i8", "f2", "f4", "f8", ">f8", "g", "c8", "c16"
        for dtype, n in itertools.product(types, (0, 1, 2, 3, 4, 6)):
            a = skew(n, dtype=dtype)
            spaced = np.repeat(a, 2, axis=1)[:, ::2]
            for view in a, np.asfortranarray(a), spaced:
                with self.subTest(dtype=dtype, n=n, strides=view.strides):
                    got = planarz.pfaffian(view)
                    assert_allclose(got, expand(a), 1e-12, 1e-10)
                    self.assertEqual(np.iscomplexobj(got), np.iscomplexobj(a))

    def test_small_values_are_exact_scalars(self):
        value = planarz.pfaffian([[0, 3], [-3, 0]])
        self.assertIsInstance(value, float)
        self.assertEqual(value, 3)
        self.assertEqual(planarz.slogpf(np.zeros((2, 2))), (0, -math.inf))

    def test_stacks(self):
        a = skew(2, 3, 6, dtype=complex)
        want = np.array([[expand(m) for m in row] for row in a])
        for view in a, np.asfortranarray(a), -a.swapaxes(-1, -2):
            sign, log_abs = planarz.slogpf(view)
            assert_allclose(sign * np.exp(log_abs), want, 1e-12)
        self.assertEqual(planarz.pfaffian(np.zeros((0, 4, 4))).shape, (0,))

    def test_triangles(self):
        a = skew(6)
        forms = np.array, np.asfortranarray, scipy.sparse.csr_matrix
        for form, guard in itertools.product(forms, (False, True)):
            for uplo, half in ("U", np.triu(a)), ("L", np.tril(a)):
                got = planarz.pfaffian(form(half), uplo=uplo, guard=guard)
                assert_allclose(got, expand(a), 1e-12)

    def test_guard_proves_a_zero(self):
        b = RNG.integers(-9, 10, (12, 10))
        a = b @ skew(10, dtype=int) @ b.T
        self.assertEqual(planarz.slogpf(a, guard=True).sign, 0)

    @unittest.skipIf(np.longdouble().itemsize == 8, "no long double")
    def test_long_double_does_not_vanish(self):
        x = np.longdouble("1e-400")
        with self.assertRaisesRegex(ValueError, "too small"):
            planarz.slogpf(np.array([[0, x], [-x, 0]]))

    def test_range(self):
        for x in 1e200, 1e-200:
            a = np.triu(np.full((4, 4), x))
            assert_allclose(planarz.slogpf(a - a.T), (1, 2 * math.log(x)))
            with self.assertWarnsRegex(RuntimeWarning, "slogpf"):
                planarz.pfaffian(a - a.T)

    def test_bad_input(self):
        for a, words in (
            ([[0, 1, 2]], "not square"),
            ([[0, 1], [2, 0]], r"entry \[0,1\] is 1"),
            ([[0, 1], [math.nan, 0]], r"not finite: entry \[1,0\]"),
        ):
            for form in np.array, np.asfortranarray, scipy.sparse.coo_matrix:
                with self.assertRaisesRegex(ValueError, words):
                    planarz.pfaffian(form(a))
        with self.assertRaises(TypeError):
            planarz.pfaffian([["0", "1"], ["-1", "0"]])


class Sparse(unittest.TestCase):
    def test_formats(self):
        for dtype in "i1", "f8", "c16":
            a = skew(8, dtype=dtype)
            for name in "csr_matrix", "csc_array", "coo_matrix", "lil_matrix":
                got = planarz.pfaffian(getattr(scipy.sparse, name)(a))
                assert_allclose(got, expand(a), 1e-12)

    def test_plan(self):
        n = 1000  # a path has one perfect matching
        plan = planarz.SparsePlan(n, range(n - 1), range(1, n))
        for x in RNG.uniform(1, 2, (2, n - 1)) * RNG.choice((-1, 1), n - 1):
            want = np.sign(x[::2]).prod(), np.log(abs(x[::2])).sum()
            assert_allclose(plan.slogpf(x), want, 1e-10)
        with self.assertRaisesRegex(ValueError, "999 entries"):
            plan.pfaffian([1.0])
        with self.assertRaisesRegex(ValueError, "rows must lie"):
            planarz.SparsePlan(2, [2**32], [1])


class Models(unittest.TestCase):
    edges = np.array([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (3, 4)])
    j, h = RNG.normal(size=6), RNG.normal(size=5)
    spins = np.array(list(itertools.product((-1, 1), repeat=5)))
    weights = np.exp(spins[:, edges].prod(axis=2) @ j + spins @ h)

    def test_log_z(self):
        model = planarz.Model(self.edges, self.j, self.h)
        result = planarz.log_z(model)
        assert_allclose(float(result), np.log(self.weights.sum()), 1e-12)
        self.assertTrue(result.exact)
        up = self.weights[self.spins[:, 2] == 1].sum()
        given = planarz.log_z(model, evidence={2: 1})
        assert_allclose(given.log_z, np.log(up), 1e-12)
        bethe = planarz.log_z(model, method="bp")
        self.assertEqual((bethe.log_z_bp, bethe.exact), (bethe.log_z, False))

    def test_marginals(self):
        result = planarz.marginals(planarz.Model(self.edges, self.j, self.h))
        want = self.weights @ (self.spins == 1) / self.weights.sum()
        assert_allclose(result.p1, want, 1e-10)

    def test_accuracy(self):
        model = planarz.Model.read("grid:12,theta=0.1")
        exact = planarz.marginals(model, method="classic")
        self.assertEqual((exact.method, exact.bond), ("exact", None))
        fine = planarz.marginals(model, method="contraction", accuracy=1e-7)
        self.assertLessEqual(fine.error_estimate, 1e-7)
        assert_allclose(fine.p1, exact.p1, atol=1e-5)
        rough = planarz.log_z(model, method="contraction", bond=4)
        self.assertEqual(rough.bond, 4)
        self.assertLess(abs(rough.log_z - exact.log_z), rough.error_estimate)
        self.assertIsNone(planarz.log_z(model, method="bp").error_estimate)

    def test_time_limit(self):
        hurried = functools.partial(
            planarz.log_z, "grid:32,theta=0.1", time_limit=1e-9)
        with self.assertWarnsRegex(RuntimeWarning, "accuracy"):
            self.assertTrue(math.isfinite(hurried(accuracy=1e-9).log_z))
        with self.assertRaisesRegex(TimeoutError, "time limit"):
            hurried(method="bp")

    def test_single_numbers_stand_for_all(self):
        result = planarz.log_z(planarz.Model([(0, 1)], 2, num_vars=3))
        assert_allclose(result.log_z, math.log(8 * math.cosh(2)))
        assert_allclose(planarz.log_z(planarz.Model([], [])).log_z, 0)

    def test_files(self):
        with tempfile.TemporaryDirectory() as folder:
            model, evidence = Path(folder, "é.uai"), Path(folder, "e.evid")
            model.write_text("MARKOV 2 2 2 1 2 0 1 4 1 2 3 4")
            evidence.write_text("1 0 1")
            assert_allclose(planarz.log_z(model).log_z, math.log(10))
            given = planarz.log_z(model, evidence=evidence)
            assert_allclose(given.log_z, math.log(7))
            self.assertEqual(list(planarz.Model.read(model).labels), [0, 1])
        with self.assertRaises(OSError):
            planarz.log_z(model)

    def test_bad_input(self):
        with self.assertRaisesRegex(ValueError, "couplings has shape"):
            planarz.Model(self.edges, [1, 2])
        with self.assertRaisesRegex(ValueError, "edges has shape"):
            planarz.Model(self.edges.T, 1)
        with self.assertRaisesRegex(TypeError, "integers"):
            planarz.Model([(0, 1.5)], 1)
        with self.assertRaisesRegex(ValueError, "guess"):
            planarz.log_z("grid:4", method="guess")
        for name in "accuracy", "time_limit", "bond":
            for value in 0, -1, math.nan:
                with self.assertRaisesRegex(ValueError, name):
                    planarz.log_z("grid:4", **{name: value})
        with self.assertRaises(MemoryError):
            planarz.log_z("grid:64", max_memory=1000)

    def test_interrupt(self):
        # A shell's background job starts with the signal ignored.
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, previous)
        model = planarz.Model.read("grid:256,theta=0.1")  # too much to finish
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        with self.assertRaises(KeyboardInterrupt):
            planarz.marginals(model, method="conditioning")


class Process(unittest.TestCase):
    def test_settings(self):
        self.addCleanup(planarz.set_threads, 0)
        self.addCleanup(planarz.set_kernel, "auto")
        planarz.set_threads(3)
        planarz.set_kernel("go")
        self.assertEqual((planarz.threads(), planarz.kernel()), (3, "go"))
        with self.assertRaisesRegex(ValueError, "abacus"):
            planarz.set_kernel("abacus")
